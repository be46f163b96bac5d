from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from instruments.terms.models import Instrument
from membership.models import Firm
from portal.casework.models import Case
from portal.rulebook.markets import Market, get_market, market_choices
from portal.web.vocabulary import term

SPECIALIST, BID_SPECIALIST, PROVIDER, MARKET_MAKER = (
    "specialist",
    "bid_specialist",
    "liquidity_provider",
    "market_maker",
)
# Any of these satisfies a market that requires someone to support an instrument.
LEADS = (SPECIALIST, BID_SPECIALIST, PROVIDER)


class Appointment(models.Model):
    class State(models.TextChoices):
        PENDING = "pending", _("Yet to start")
        IN_FORCE = "in_force", _("In force")
        ENDED = "ended", _("Ended")

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="appointments", verbose_name=_("instrument")
    )
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="appointments", verbose_name=_("firm"))
    role = models.CharField(_("role"), max_length=30)
    asks_relief = models.BooleanField(_("asks for reduced obligations in stressed conditions"), default=False)
    starts_on = models.DateField(_("starts"))
    is_issuers = models.BooleanField(_("entrusted by the issuer"), default=False)
    ends_on = models.DateField(_("first day without obligations"), null=True, blank=True)
    # As the engine has been told. A job follows the two dates.
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PENDING)

    class Meta:
        verbose_name = _("appointment")
        ordering = ["instrument__symbol", "id"]
        indexes = [
            models.Index(fields=["starts_on"], condition=Q(state="pending"), name="appointments_to_start"),
            models.Index(fields=["ends_on"], condition=Q(ends_on__isnull=False), name="appointments_to_end"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "firm"], condition=Q(state="in_force"), name="one_role_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"{self.firm} · {term(self.role)} · {self.instrument.symbol}"

    @property
    def tone(self) -> str:
        return "quiet" if self.state == self.State.ENDED else "warn" if self.ends_on else "good"


class ProviderRequest(models.Model):
    """A request for appointments, or a notice to cease them. Its case's kind says which."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="provider_request", verbose_name=_("case"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    role = models.CharField(_("role"), max_length=30)
    instruments = models.ManyToManyField(Instrument, related_name="provider_requests", verbose_name=_("instruments"))
    day = models.DateField(_("from"))
    asks_relief = models.BooleanField(_("asks for reduced obligations in stressed conditions"), default=False)

    class Meta:
        verbose_name = _("request about quoting")
        verbose_name_plural = _("requests about quoting")

    def __str__(self) -> str:
        return str(self.case)

    @property
    def rules(self) -> Market:
        return get_market(self.market)
