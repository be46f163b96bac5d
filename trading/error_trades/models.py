from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.models import Firm
from portal.casework.models import Case
from portal.language.fields import PhraseField
from portal.notices.models import Notice
from portal.templatetags import figures
from trading.contracts.models import Way
from trading.error_trades.thresholds import PHASES, UNDERLYINGS, Thresholds
from trading.orders.models import PRICE, Side, Trade


class ErrorRequest(models.Model):
    """Its case has one party, the firm that made the mistake. Each counterparty has a case of its own."""

    class Procedure(models.TextChoices):
        ORDINARY = "ordinary", _("Ordinary")
        EXTRAORDINARY = "extraordinary", _("Extraordinary")
        JOINT = "joint", _("Joint cancellation")

    case = models.OneToOneField(Case, models.PROTECT, related_name="error_request", verbose_name=_("case"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    day = models.DateField(_("trade date"))
    procedure = models.CharField(_("procedure"), max_length=15, choices=Procedure)
    # As proposed to the counterparties, and then as taken. In the extraordinary procedure, empty until staff decide.
    way = models.CharField(_("measure"), max_length=20, choices=Way, blank=True)
    price = models.DecimalField(_("price set"), null=True, blank=True, **PRICE)
    is_by_venue = models.BooleanField(_("opened by staff"), default=False)
    # Terms that staff have set need its consent too.
    has_firms_consent = models.BooleanField(_("the firm agrees to the terms"), default=True)
    is_disclosed = models.BooleanField(_("identities disclosed"), default=False)
    fee = models.DecimalField(_("fee, in euro"), max_digits=12, decimal_places=2, null=True, blank=True)
    notice = models.ForeignKey(
        Notice, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Notice")
    )

    class Meta:
        verbose_name = _("request about an error")
        verbose_name_plural = _("requests about errors")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.case)

    def get_absolute_url(self) -> str:
        return self.case.get_absolute_url()

    @property
    def tone(self) -> str:
        return self.case.tone

    @property
    def is_extraordinary(self) -> bool:
        return self.procedure == self.Procedure.EXTRAORDINARY

    @property
    def rule(self) -> str:
        name = "joint_cancellation" if self.procedure == self.Procedure.JOINT else f"{self.procedure}_procedure"
        return self.instrument.rules.articles[name]

    @property
    def terms(self) -> str:
        """The measure in words."""
        if not self.way:
            return str(_("For market supervision to decide"))
        text = _("%(way)s. The price set is %(price)s") if self.price else "%(way)s"
        return text % {"way": self.get_way_display(), "price": figures.price(self.price)}


class Item(models.Model):
    """The firm's side of one contract, at the price that it had when the request was made."""

    request = models.ForeignKey(ErrorRequest, models.PROTECT, related_name="items", verbose_name=_("request"))
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+", verbose_name=_("trade"))
    order = models.BigIntegerField(_("order"))
    side = models.CharField(_("side"), max_length=4, choices=Side)
    counterparty = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("counterparty"))
    price = models.DecimalField(_("price"), **PRICE)
    # The part that the measure would take, and then did.
    measure_qty = models.PositiveBigIntegerField(_("quantity in the measure"), default=0)

    class Meta:
        verbose_name = _("contract in a request")
        verbose_name_plural = _("contracts in requests")
        ordering = ["trade_id"]
        constraints = [models.UniqueConstraint(fields=["request", "trade"], name="one_item_a_trade")]

    def __str__(self) -> str:
        return str(self.trade_id)


class Answer(models.Model):
    """One counterparty's say on one set of terms. New terms bring new answers."""

    class Position(models.TextChoices):
        AGREES = "agrees", _("Agrees")
        OBJECTS = "objects", _("Objects")

    case = models.OneToOneField(Case, models.PROTECT, related_name="error_answer", verbose_name=_("case"))
    request = models.ForeignKey(ErrorRequest, models.PROTECT, related_name="answers", verbose_name=_("request"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    # All that the applicant knows it by, until staff disclose it.
    number = models.PositiveIntegerField(_("number"))
    terms = PhraseField(_("terms"))
    position = models.CharField(_("answer"), max_length=10, choices=Position, blank=True)
    is_current = models.BooleanField(_("current"), default=True)

    class Meta:
        verbose_name = _("counterparty's answer")
        verbose_name_plural = _("counterparties' answers")
        ordering = ["number"]

    def __str__(self) -> str:
        return _("Counterparty %(number)d") % {"number": self.number}

    @property
    def tone(self) -> str:
        return {"agrees": "good", "objects": "bad"}.get(self.position, "warn")


class Assessment(models.Model):
    """The theoretical price that staff have chosen, with the figures that it gave that day."""

    request = models.OneToOneField(ErrorRequest, models.PROTECT, related_name="assessment", verbose_name=_("request"))
    method = models.CharField(_("method"), max_length=30)
    basis = PhraseField(_("worked from"))
    theoretical_price = models.DecimalField(_("theoretical price"), **PRICE)
    phase = models.CharField(_("phase of the mistake"), max_length=12, choices=PHASES)
    leverage = models.DecimalField(_("leverage"), null=True, blank=True, **PRICE)
    underlying = models.CharField(_("underlying"), max_length=20, choices=UNDERLYINGS, blank=True)
    per_euro = models.DecimalField(_("ECB's rate"), **PRICE)
    percent = models.DecimalField(_("widest divergence, in percent"), **PRICE)
    lower = models.DecimalField(_("lower threshold"), **PRICE)
    upper = models.DecimalField(_("upper threshold"), **PRICE)
    rule = models.CharField(_("article"), max_length=40)

    class Meta:
        verbose_name = _("assessment of an error")
        verbose_name_plural = _("assessments of errors")

    def __str__(self) -> str:
        return str(self.request)

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(self.percent, self.lower, self.upper, self.rule)
