from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from membership.models import ClearingArrangement, Firm, SettlementArrangement
from portal import clock
from portal.rulebook.currencies import round_cash
from settlement.contracts.models import CASH, QUIET, DayTerms
from trading.orders.models import Trade

OPTIONAL: dict[str, Any] = QUIET | {"null": True, "blank": True}
PARTY: dict[str, Any] = OPTIONAL | {"db_index": True}
CENTRAL_COUNTERPARTY = _("Central counterparty")
REFERENCE_PREFIX = "MZ"


def sign_of(number: int | Decimal) -> int:
    return -1 if number < 0 else 1


def signed(sign: int, amount: Decimal) -> Decimal:
    """Never a negative zero."""
    return sign * amount + 0


class Balance(models.Model):
    """`buyer` gets `qty` from `seller`, and pays it `amount`. Netting or a correction can make either negative.

    An empty party is the central counterparty. Its instructions and withdrawals count in the same directions.
    """

    class Kind(models.TextChoices):
        CONTRACTS = "contracts", _("Contracts")
        AGENT = "agent", _("With an agent")
        DIFFERENTIAL = "differential", _("Differential")
        CASH_SETTLEMENT = "cash_settlement", _("Cash settlement")
        CLAIM = "claim", _("Claim")
        PROTECTION = "protection", _("Buyer protection")
        ADJUSTMENT = "adjustment", _("Cash adjustment of an error")

    class Cause(models.TextChoices):
        SECURITIES = "securities", _("Lack of securities")
        CASH = "cash", _("Lack of cash")
        OTHER = "other", _("Another cause")

    # What it is for, so that nothing is owed twice.
    key = models.CharField(_("key"), max_length=100, unique=True)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind, default=Kind.CONTRACTS)
    terms = models.ForeignKey(DayTerms, models.PROTECT, related_name="balances", verbose_name=_("terms"))
    # That of its terms, unless a buyer's protection gave it another.
    isin = models.CharField(_("ISIN"), max_length=12)
    buyer = models.ForeignKey(Firm, verbose_name=_("buyer"), **PARTY)
    seller = models.ForeignKey(Firm, verbose_name=_("seller"), **PARTY)
    buyer_route = models.ForeignKey(SettlementArrangement, verbose_name=_("buyer's route"), **OPTIONAL)
    seller_route = models.ForeignKey(SettlementArrangement, verbose_name=_("seller's route"), **OPTIONAL)
    clearing = models.ForeignKey(ClearingArrangement, verbose_name=_("clearing"), **OPTIONAL)
    # Where contracts settle one by one.
    trade = models.ForeignKey(Trade, verbose_name=_("trade"), **OPTIONAL)
    origin = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="offspring", verbose_name=_("arises from")
    )
    settlement_date = models.DateField(_("settlement date"))
    # The last day on which a lack of securities can still be made good (Sec.504).
    valid_until = models.DateField(_("end of validity"), null=True, blank=True)
    contract_count = models.PositiveBigIntegerField(_("contracts"), default=0)
    qty = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **CASH)
    settled_qty = models.BigIntegerField(_("quantity settled"), default=0)
    settled_amount = models.DecimalField(_("amount settled"), default=Decimal(), **CASH)
    withdrawn_qty = models.BigIntegerField(_("quantity withdrawn"), default=0)
    withdrawn_amount = models.DecimalField(_("amount withdrawn"), default=Decimal(), **CASH)
    # Of what is owed, the part that is kept from the depository while it is bought in, sold out or settled in cash.
    reserved_qty = models.PositiveBigIntegerField(_("quantity reserved"), default=0)
    allows_partial = models.BooleanField(_("may settle in part"), default=False)
    cause = models.CharField(_("cause of its fail"), max_length=10, choices=Cause, blank=True)
    # The depository has refused its instruction, or has cancelled it unasked. No other goes until someone says so.
    is_stopped = models.BooleanField(_("stopped"), default=False)
    is_open = models.BooleanField(_("open"), default=True)

    class Meta:
        verbose_name = _("balance")
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["settlement_date"], condition=Q(is_open=True), name="open_balances"),
            models.Index(fields=["trade"], condition=Q(trade__isnull=False), name="single_balances"),
        ]

    def __str__(self) -> str:
        return _("Balance %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("balance", args=[self.pk])

    @property
    def open_qty(self) -> int:
        return self.qty - self.settled_qty - self.withdrawn_qty

    @property
    def open_amount(self) -> Decimal:
        return Decimal(self.amount - self.settled_amount - self.withdrawn_amount)

    @property
    def is_outstanding(self) -> bool:
        return bool(self.open_qty or self.open_amount)

    @property
    def sign(self) -> int:
        """1 where the seller delivers or, with no securities, collects. Of what is left, or else of the whole."""
        return sign_of(self.open_qty or self.open_amount or self.qty or self.amount)

    @property
    def owed_qty(self) -> int:
        return abs(self.open_qty)

    @property
    def owed_amount(self) -> Decimal:
        """What the receiver still pays. Below zero, the deliverer pays too."""
        return signed(self.sign, self.open_amount)

    @property
    def whole_qty(self) -> int:
        return self.sign * self.qty

    @property
    def whole_amount(self) -> Decimal:
        return signed(self.sign, self.amount)

    @property
    def parties(self) -> tuple[Firm | None, ...]:
        return (self.seller, self.buyer)[:: self.sign]

    @property
    def deliverer(self) -> Firm | None:
        return self.parties[0]

    @property
    def receiver(self) -> Firm | None:
        return self.parties[1]

    def share_of(self, qty: int) -> Decimal:
        """The part of its open amount that goes with some of the quantity owed."""
        if not qty:
            return Decimal()
        return round_cash(Fraction(self.open_amount) * qty / self.owed_qty, self.terms.currency)

    @property
    def is_failing(self) -> bool:
        today = clock.today()
        return self.is_open and (self.settlement_date < today or (self.settlement_date == today and bool(self.cause)))

    @property
    def age(self) -> int | None:
        """In calendar days."""
        return (clock.today() - self.settlement_date).days if self.is_failing else None

    @property
    def status(self) -> str:
        if self.is_open:
            return "failing" if self.is_failing else "due"
        return "settled" if self.settled_qty or self.settled_amount else "closed"

    def get_status_display(self) -> str:
        return str(STATUSES[self.status])

    @property
    def tone(self) -> str:
        return {"due": "info", "failing": "bad", "settled": "good", "closed": "quiet"}[self.status]


STATUSES = {
    "due": pgettext_lazy("not yet done", "Due"),
    "failing": _("Failing"),
    "settled": _("Settled"),
    "closed": _("Nothing to settle"),
}


class Instruction(models.Model):
    """One for both sides, already matched. A balance has at most one that can still settle."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("To be sent")
        SENT = "sent", _("Sent")
        TO_CANCEL = "to_cancel", _("To be cancelled")
        CANCELLING = "cancelling", _("Its cancellation was sent")
        SETTLED = "settled", _("Settled")
        CANCELLED = "cancelled", _("Cancelled")
        REJECTED = "rejected", _("Rejected")
        UNSENT = "unsent", _("Replaced before it was sent")

    LIVE = (Status.WAITING, Status.SENT, Status.TO_CANCEL, Status.CANCELLING)

    balance = models.ForeignKey(Balance, models.PROTECT, related_name="instructions", verbose_name=_("balance"))
    settlement_date = models.DateField(_("settlement date"))
    qty = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **CASH)
    allows_partial = models.BooleanField(_("may settle in part"), default=False)
    settled_qty = models.BigIntegerField(_("quantity settled"), default=0)
    settled_amount = models.DecimalField(_("amount settled"), default=Decimal(), **CASH)
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.WAITING)
    # The depository's last word on it, and the codes of its reasons.
    advice = models.CharField(_("last advice"), max_length=20, blank=True)
    reasons = models.CharField(_("reasons"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("instruction")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["balance"],
                condition=Q(status__in=["waiting", "sent", "to_cancel", "cancelling"]),
                name="one_live_instruction",
            )
        ]
        indexes = [models.Index(fields=["id"], condition=Q(status__in=["waiting", "to_cancel"]), name="to_send")]

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"{REFERENCE_PREFIX}{self.pk:012d}"

    @property
    def open_qty(self) -> int:
        return self.qty - self.settled_qty

    @property
    def open_amount(self) -> Decimal:
        return Decimal(self.amount - self.settled_amount)

    @property
    def sign(self) -> int:
        return sign_of(self.qty or self.amount)

    @property
    def whole_qty(self) -> int:
        return abs(self.qty)

    @property
    def whole_amount(self) -> Decimal:
        return signed(self.sign, self.amount)

    @property
    def is_for_buyer(self) -> bool:
        """It is written for the deliverer's account, unless that is the central counterparty."""
        return self.balance.seller_id is None or (self.sign < 0 and self.balance.buyer_id is not None)

    @property
    def movement(self) -> str:
        return "RECE" if self.is_for_buyer == (self.sign > 0) else "DELI"


class Movement(models.Model):
    """What the depository has confirmed, on one day."""

    instruction = models.ForeignKey(
        Instruction, models.PROTECT, related_name="movements", verbose_name=_("instruction")
    )
    day = models.DateField(_("settled on"))
    qty = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **CASH)

    class Meta:
        verbose_name = _("movement")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.instruction} {self.day}"
