from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.models import Instrument
from membership.models import Firm
from portal.casework.models import Case
from portal.rulebook.markets import market_choices
from portal.templatetags.figures import duration
from trading.engine.events import MET, MISSED
from trading.engine.measures import REDUCED, WAIVED


def tone_of(state: str) -> str:
    return "good" if state in MET else "bad" if state in MISSED else "quiet"


class Presence(models.Model):
    """A projection: the latest of the engine's events about one firm's quoting of one instrument on one day."""

    id = models.CharField(_("key"), max_length=80, primary_key=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", db_index=False, related_name="+", verbose_name=_("instrument")
    )
    firm = models.ForeignKey(Firm, models.PROTECT, db_index=False, related_name="+", verbose_name=_("firm"))
    role = models.CharField(_("role"), max_length=30)
    day = models.DateField(_("day"), db_index=True)
    state = models.CharField(_("state"), max_length=20)
    # Moments and times are in microseconds, as the engine gives them. The totals run up to `at_us`.
    at_us = models.BigIntegerField(_("since"))
    met_us = models.BigIntegerField(_("time met"))
    missed_us = models.BigIntegerField(_("time missed"))
    starts_us = models.BigIntegerField(_("obligation starts"))
    ends_us = models.BigIntegerField(_("obligation ends"))
    target_bp = models.PositiveIntegerField(_("target, in basis points"))
    spread_bp = models.BigIntegerField(_("widest spread, in basis points"))
    least_qty = models.BigIntegerField(_("least quantity"))
    is_reduced = models.BooleanField(_("reduced obligations"))

    # `queries.with_totals` adds these.
    time_met_us: int
    time_missed_us: int
    left_us: int
    slack_us: int
    percent: Decimal | None
    is_met: bool | None

    class Meta:
        verbose_name = _("day's presence")
        verbose_name_plural = _("days' presence")
        ordering = ["-day", "instrument__symbol"]
        indexes = [
            models.Index(fields=["firm", "day"]),
            models.Index(fields=["day"], condition=Q(role="observed"), name="observed_quoting"),
        ]

    def __str__(self) -> str:
        return self.id

    @property
    def tone(self) -> str:
        return tone_of(self.state)

    @property
    def target(self) -> Decimal:
        return Decimal(self.target_bp) / 100

    @property
    def most_spread(self) -> Decimal:
        return Decimal(self.spread_bp) / 100

    @property
    def slack_words(self) -> StrOrPromise:
        if self.slack_us < 0:
            return _("The target is out of reach")
        if self.slack_us >= self.left_us:
            return _("The target is met")
        return _("Can miss %(time)s more") % {"time": duration(self.slack_us)}


class Spell(models.Model):
    """A projection: a state, which lasts until the next spell."""

    id = models.DecimalField(_("number"), primary_key=True, max_digits=24, decimal_places=0)
    presence = models.ForeignKey(Presence, models.PROTECT, related_name="spells", verbose_name=_("day"))
    state = models.CharField(_("state"), max_length=20)
    at_us = models.BigIntegerField(_("from"))

    class Meta:
        verbose_name = _("spell of quoting")
        verbose_name_plural = _("spells of quoting")
        ordering = ["at_us", "id"]

    def __str__(self) -> str:
        return str(self.pk)


class LapseWarning(models.Model):
    """That a firm has been told, so that it is told once."""

    presence = models.ForeignKey(Presence, models.PROTECT, related_name="warnings", verbose_name=_("day"))
    is_last = models.BooleanField(_("last warning"))

    class Meta:
        verbose_name = _("warning of a lapse")
        verbose_name_plural = _("warnings of a lapse")
        constraints = [models.UniqueConstraint(fields=["presence", "is_last"], name="warned_once")]

    def __str__(self) -> str:
        return self.presence_id


class Waiver(models.Model):
    class Kind(models.TextChoices):
        WAIVED = WAIVED, _("No obligations")
        REDUCED = REDUCED, _("Reduced obligations, as in stressed conditions")

    case = models.OneToOneField(Case, models.PROTECT, related_name="waiver", verbose_name=_("case"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    # Empty for all of the firm's on the market.
    isins = ArrayField(models.CharField(max_length=12), default=list, blank=True, verbose_name=_("instruments"))
    kind = models.CharField(_("asks for"), max_length=10, choices=Kind)
    starts_at = models.DateTimeField(_("from"))
    ends_at = models.DateTimeField(_("until"))

    class Meta:
        verbose_name = _("waiver")

    def __str__(self) -> str:
        return str(self.case)
