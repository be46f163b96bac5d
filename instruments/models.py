from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from portal import clock
from portal.casework.models import Case
from portal.notices.models import Notice
from portal.outbox.events import is_effective
from portal.rulebook.markets import Market, get_market, market_choices

PERCENT: dict[str, Any] = {"max_digits": 5, "decimal_places": 2, "null": True, "blank": True}


class Terms(models.Model):
    """What an instrument is, and how it trades."""

    isin = models.CharField(_("ISIN"), max_length=12)
    symbol = models.CharField(_("symbol"), max_length=20)
    name = models.CharField(_("name"), max_length=200)
    instrument_class = models.CharField(_("class"), max_length=30)
    currency = models.CharField(_("currency"), max_length=3)
    # Each of the rest applies only on some markets: see `instruments.terms.fields`.
    tick_band = models.CharField(_("tick band"), max_length=5, blank=True)
    segment = models.CharField(_("segment"), max_length=30, blank=True)
    limit_category = models.CharField(_("category of price limits"), max_length=30, blank=True)
    maturity = models.DateField(_("maturity"), null=True, blank=True)
    liquidity_provider = models.ForeignKey(
        Firm, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("liquidity provider")
    )
    starts_inactive = models.BooleanField(_("admitted as inactive"), default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.symbol} ({self.isin})"


class Instrument(Terms):
    class Status(models.TextChoices):
        LISTED = "listed", _("Listed")
        SUSPENDED = "suspended", _("Suspended")
        DELISTED = "delisted", _("Delisted")

    isin = models.CharField(_("ISIN"), max_length=12, unique=True)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    lot = models.PositiveBigIntegerField(_("lot"))
    ems = models.PositiveBigIntegerField(_("EMS"))
    # From its first close on, the engine sets the reference price.
    admission_price = models.DecimalField(_("reference price at admission"), max_digits=15, decimal_places=6)
    # These four replace the class's own.
    tick = models.DecimalField(_("own tick"), max_digits=15, decimal_places=6, null=True, blank=True)
    order_limit = models.DecimalField(_("own order limit, in percent"), **PERCENT)
    static_limit = models.DecimalField(_("own static limit, in percent"), **PERCENT)
    dynamic_limit = models.DecimalField(_("own dynamic limit, in percent"), **PERCENT)
    is_liquid = models.BooleanField(_("has a liquid market"), default=False)
    is_guaranteed = models.BooleanField(_("guaranteed by a central counterparty"), default=True)
    restriction = models.CharField(_("for professional investors only, because of"), max_length=30, blank=True)
    secondary_providers = models.ManyToManyField(
        Firm, blank=True, related_name="+", verbose_name=_("secondary providers and market makers")
    )
    request_period_ms = models.PositiveIntegerField(_("period of a request for execution"), null=True, blank=True)
    buy_back = models.BooleanField(_("buy-back"), default=False)
    opens = models.CharField(_("continuous trading starts"), max_length=5, blank=True)
    closes = models.CharField(_("continuous trading ends"), max_length=5, blank=True)
    first_day = models.DateField(_("first trading day"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.LISTED)
    notices = models.ManyToManyField(Notice, related_name="instruments", verbose_name=_("Notices"))
    last_event = models.PositiveBigIntegerField(_("last event for the engine"), default=0)

    class Meta:
        verbose_name = _("instrument")
        ordering = ["symbol"]
        constraints = [
            models.UniqueConstraint(fields=["market", "symbol"], condition=~Q(status="delisted"), name="symbol_in_use"),
            models.CheckConstraint(condition=Q(lot__gt=0, ems__gt=0, admission_price__gt=0), name="positive_terms"),
        ]

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.isin])

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def is_for_professionals(self) -> bool:
        return not {self.segment, self.restriction}.isdisjoint(self.rules.restrictions(on=clock.today()))

    @property
    def tone(self) -> str:
        return {"listed": "good", "suspended": "bad", "delisted": "quiet"}[self.status]

    @property
    def is_effective(self) -> bool:
        """Whether the engine enforces the status shown."""
        return is_effective(self.last_event)


class Listing(models.Model):
    """An uploaded list on its way to admission."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="listing", verbose_name=_("case"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    # What the reader skipped or assumed.
    notes = models.JSONField(_("notes"), default=list, blank=True)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, blank=True, verbose_name=_("Notice"))

    class Meta:
        verbose_name = _("listing")

    def __str__(self) -> str:
        return str(self.case)

    @property
    def rules(self) -> Market:
        return get_market(self.market)


class ListingRow(Terms):
    listing = models.ForeignKey(Listing, models.PROTECT, related_name="rows", verbose_name=_("listing"))
    number = models.PositiveIntegerField(_("row"))
    reference_price = models.DecimalField(_("reference price"), max_digits=15, decimal_places=6, null=True, blank=True)
    lot = models.PositiveBigIntegerField(_("lot"), null=True, blank=True)
    ems = models.PositiveBigIntegerField(_("EMS"), null=True, blank=True)
    is_included = models.BooleanField(_("included"), default=True)

    class Meta:
        verbose_name = _("row of a listing")
        verbose_name_plural = _("rows of listings")
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["listing", "isin"], name="isin_once_in_a_listing")]
