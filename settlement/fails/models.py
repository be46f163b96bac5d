from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.casework.models import Case
from portal.web.vocabulary import term
from settlement.balances.models import OPTIONAL, PARTY, Balance, sign_of, signed
from settlement.contracts.models import CASH, QUIET
from settlement.procedures.models import Execution, Procedure


class Withdrawal(models.Model):
    """A part of a balance that will not be delivered, because something else has taken its place."""

    class Kind(models.TextChoices):
        EXECUTION = "execution", _("Executed by the agent")
        VALIDITY = "validity", _("Settled in cash at the end of validity")
        MATURITY = "maturity", _("Settled in cash at maturity")
        PROTECTION = "protection", _("Replaced under buyer protection")
        REPAYMENT = "repayment", _("Repaid by the issuer")

    balance = models.ForeignKey(Balance, models.PROTECT, related_name="withdrawals", verbose_name=_("balance"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    procedure = models.ForeignKey(
        Procedure, models.PROTECT, null=True, blank=True, related_name="withdrawals", verbose_name=_("procedure")
    )
    execution = models.ForeignKey(
        Execution, models.PROTECT, null=True, blank=True, related_name="withdrawals", verbose_name=_("execution")
    )
    qty = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("original amount"), **CASH)
    # What that quantity cost, fetched or was worth, and what the issuer paid on it in the meantime.
    value = models.DecimalField(_("value"), default=Decimal(), **CASH)
    income = models.DecimalField(_("coupons and dividends"), default=Decimal(), **CASH)
    value_date = models.DateField(_("value date"))
    # Empty until the difference is instructed.
    payment = models.ForeignKey(Balance, verbose_name=_("payment"), **PARTY)

    class Meta:
        verbose_name = _("withdrawal")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.balance}: {self.get_kind_display()}"

    @property
    def whole_qty(self) -> int:
        return abs(self.qty)

    @property
    def original(self) -> Decimal:
        """What the receiver would have paid."""
        return signed(sign_of(self.qty), self.amount)

    @property
    def has_difference(self) -> bool:
        return self.kind not in (self.Kind.PROTECTION, self.Kind.REPAYMENT)

    @property
    def is_buyers_fault(self) -> bool:
        return self.procedure is not None and not self.procedure.is_buy_in

    @property
    def loss(self) -> Decimal:
        """To the party that did not fail. Below zero, it has gained."""
        return signed(-1 if self.is_buyers_fault else 1, self.value + self.income - self.original)


class Claim(models.Model):
    """A payment by the issuer that the deliverer got during a fail, and has made good."""

    class Way(models.TextChoices):
        INSTRUCTED = "instructed", _("Instructed")
        BY_SYSTEM = "by_system", _("Handled by the settlement system")
        DIFFERENTIAL = "differential", _("Counted in the differential")

    balance = models.ForeignKey(Balance, models.PROTECT, related_name="claims", verbose_name=_("balance"))
    kind = models.CharField(_("kind"), max_length=30)
    record_date = models.DateField(_("record date"))
    qty = models.PositiveBigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **CASH)
    way = models.CharField(_("how"), max_length=12, choices=Way)
    payment = models.ForeignKey(Balance, verbose_name=_("payment"), **OPTIONAL)
    withdrawal = models.ForeignKey(
        Withdrawal, models.CASCADE, null=True, blank=True, related_name="+", verbose_name=_("withdrawal")
    )

    class Meta:
        verbose_name = _("claim")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.balance}: {self.get_kind_display()}"

    def get_kind_display(self) -> str:
        return term(self.kind)


class Valuation(models.Model):
    """Staff's price for a cash settlement, where the venue has none of its own."""

    instrument = models.ForeignKey(Instrument, to_field="isin", verbose_name=_("instrument"), **QUIET)
    day = models.DateField(_("day"))
    price = models.DecimalField(_("price"), max_digits=15, decimal_places=6)
    reason = models.TextField(_("how it was found"))
    set_by = models.ForeignKey(User, verbose_name=_("set by"), **QUIET)
    set_at = models.DateTimeField(_("set"), default=clock.now)

    class Meta:
        verbose_name = _("valuation")
        constraints = [models.UniqueConstraint(fields=["instrument", "day"], name="one_valuation")]

    def __str__(self) -> str:
        return f"{self.instrument_id} {self.day}"


class Protection(models.Model):
    """A buyer's choice in a corporate action, which a seller that has not delivered makes for it (Sec.511)."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="protection", verbose_name=_("case"))
    balance = models.ForeignKey(Balance, models.PROTECT, related_name="protections", verbose_name=_("balance"))
    buyer = models.ForeignKey(Firm, verbose_name=_("buyer"), **QUIET)
    seller = models.ForeignKey(Firm, verbose_name=_("seller"), **QUIET)
    event = models.CharField(_("corporate action"), max_length=200)
    option = models.CharField(_("option chosen"), max_length=200)
    qty = models.PositiveBigIntegerField(_("quantity that it is for"))
    cancels_original = models.BooleanField(_("the result replaces that quantity"))
    isin = models.CharField(_("ISIN of the result"), max_length=12)
    new_qty = models.PositiveBigIntegerField(_("quantity of the result"))
    cash = models.DecimalField(_("further cash that the buyer pays"), **CASH)
    settlement_date = models.DateField(_("settlement date of the result"))
    result = models.ForeignKey(Balance, verbose_name=_("new balance"), **OPTIONAL)

    class Meta:
        verbose_name = _("buyer protection")

    def __str__(self) -> str:
        return str(self.case)
