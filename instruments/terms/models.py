from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.issuers.models import Issuer
from instruments.offers.models import Offer
from membership.models import Firm
from portal import clock
from portal.accounts.models import Organisation
from portal.notices.models import Notice
from portal.outbox.events import is_effective
from portal.rulebook.markets import Market, get_market, market_choices

PERCENT: dict[str, Any] = {"max_digits": 5, "decimal_places": 2, "null": True, "blank": True}
PRICE: dict[str, Any] = {"max_digits": 15, "decimal_places": 6, "null": True, "blank": True}
OPTIONAL: dict[str, Any] = {
    "on_delete": models.PROTECT,
    "null": True,
    "blank": True,
    "related_name": "+",
    "db_index": False,
}


class Terms(models.Model):
    """What an instrument is, and how it trades."""

    isin = models.CharField(_("ISIN"), max_length=12)
    symbol = models.CharField(_("symbol"), max_length=20)
    name = models.CharField(_("name"), max_length=200)
    instrument_class = models.CharField(_("class"), max_length=30)
    currency = models.CharField(_("currency"), max_length=3)
    issuer_name = models.CharField(_("issuer's name"), max_length=200, blank=True)
    issuer_lei = models.CharField(_("issuer's LEI"), max_length=20, blank=True)
    cfi = models.CharField(_("CFI code"), max_length=6, blank=True)
    # The first day on which it does not trade.
    delists_on = models.DateField(_("delisted from"), null=True, blank=True)
    # Each of the rest applies only on some markets: see `instruments.terms.fields`.
    tick_band = models.CharField(_("tick band"), max_length=5, blank=True)
    segment = models.CharField(_("segment"), max_length=30, blank=True)
    settlement_system = models.CharField(_("settlement system"), max_length=30, blank=True)
    settlement_days = models.PositiveSmallIntegerField(_("own days to settlement"), null=True, blank=True)
    limit_category = models.CharField(_("category of price limits"), max_length=30, blank=True)
    maturity = models.DateField(_("maturity"), null=True, blank=True)
    is_guaranteed = models.BooleanField(_("guaranteed by a central counterparty"), default=True)
    liquidity_provider = models.ForeignKey(Firm, verbose_name=_("liquidity provider"), **OPTIONAL)
    request_period_ms = models.PositiveIntegerField(_("period of a request for execution"), null=True, blank=True)
    starts_inactive = models.BooleanField(_("admitted as inactive"), default=False)
    specialist = models.ForeignKey(Firm, verbose_name=_("specialist"), **OPTIONAL)
    specialist_group = models.CharField(_("specialists' group"), max_length=5, blank=True)
    # A number of shares, or a nominal amount.
    outstanding = models.PositiveBigIntegerField(_("outstanding"), null=True, blank=True)
    free_float = models.DecimalField(_("free float, in percent"), **PERCENT)
    is_acquirer = models.BooleanField(_("set up to acquire a business"), default=False)
    conversion_ends = models.DateField(_("last trading day for conversion"), null=True, blank=True)
    observation_day = models.DateField(_("final amount observed on"), null=True, blank=True)
    underlying = models.CharField(_("underlying"), max_length=200, blank=True)
    underlying_kind = models.CharField(_("kind of underlying"), max_length=20, blank=True)
    parity = models.DecimalField(_("parity"), **PRICE)
    strike = models.DecimalField(_("strike"), **PRICE)
    barrier = models.DecimalField(_("knock-out level"), **PRICE)
    automatic_exercise = models.BooleanField(_("exercised automatically at maturity"), default=False)
    kid_url = models.URLField(_("address of the KID"), max_length=300, blank=True)
    # With a frequency and no rate, each period's coupon is filed. With neither, no interest accrues until one is.
    coupon_rate = models.DecimalField(_("coupon, in percent a year"), **PRICE)
    coupon_frequency = models.PositiveSmallIntegerField(_("coupons a year"), null=True, blank=True)
    day_count = models.CharField(_("day count"), max_length=10, blank=True)
    accrues_from = models.DateField(_("interest starts on"), null=True, blank=True)
    first_coupon = models.DateField(_("first coupon"), null=True, blank=True)
    ex_coupon_days = models.PositiveSmallIntegerField(_("settlement days ex coupon"), null=True, blank=True)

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
    # The sequencer that holds its book.
    partition = models.PositiveSmallIntegerField(_("partition"), default=0, db_default=0, editable=False)
    lot = models.PositiveBigIntegerField(_("lot"))
    ems = models.PositiveBigIntegerField(_("EMS"))
    # It does not trade without one. From its first close on, the engine sets the reference price.
    admission_price = models.DecimalField(_("reference price at admission"), **PRICE)
    # The terms that will take their defaults once it has a price.
    provisional = ArrayField(models.CharField(max_length=20), default=list, blank=True, verbose_name=_("provisional"))
    # These four replace the class's own.
    tick = models.DecimalField(_("own tick"), max_digits=15, decimal_places=6, null=True, blank=True)
    order_limit = models.DecimalField(_("own order limit, in percent"), **PERCENT)
    static_limit = models.DecimalField(_("own static limit, in percent"), **PERCENT)
    dynamic_limit = models.DecimalField(_("own dynamic limit, in percent"), **PERCENT)
    is_liquid = models.BooleanField(_("has a liquid market"), default=False)
    restriction = models.CharField(_("for professional investors only, because of"), max_length=30, blank=True)
    buy_back = models.BooleanField(_("buy-back"), default=False)
    opens = models.CharField(_("continuous trading starts"), max_length=5, blank=True)
    closes = models.CharField(_("continuous trading ends"), max_length=5, blank=True)
    first_day = models.DateField(_("first trading day"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.LISTED)
    issuer = models.ForeignKey(
        Issuer, models.PROTECT, null=True, blank=True, related_name="instruments", verbose_name=_("issuer's account")
    )
    applicant = models.ForeignKey(
        Organisation,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("admitted at the request of"),
    )
    guarantor_name = models.CharField(_("guarantor"), max_length=200, blank=True)
    document_url = models.URLField(_("admission document"), max_length=300, blank=True)
    # Such as green or securitised.
    labels = ArrayField(models.CharField(max_length=20), default=list, blank=True, verbose_name=_("kind of bond"))
    route = models.CharField(_("route to admission"), max_length=30, blank=True)
    pool_factor = models.DecimalField(_("pool factor"), max_digits=11, decimal_places=10, null=True, blank=True)
    offer = models.ForeignKey(Offer, verbose_name=_("present offer"), **OPTIONAL)
    suspended_on = models.DateField(_("suspended since"), null=True, blank=True)
    knocked_out_at = models.DateTimeField(_("knocked out"), null=True, blank=True)
    delisting_rule = models.CharField(_("delisted under"), max_length=40, blank=True)
    # Whether a decision set its delisting, and whether one has set aside an early end. Otherwise its dates do.
    is_delisting_decided = models.BooleanField(_("delisting decided"), default=False)
    is_kept = models.BooleanField(_("kept until maturity"), default=False)
    notices = models.ManyToManyField(Notice, related_name="instruments", verbose_name=_("Notices"))
    last_event = models.PositiveBigIntegerField(_("last event for the engine"), default=0)

    class Meta:
        verbose_name = _("instrument")
        ordering = ["symbol"]
        indexes = [models.Index(fields=["delists_on"]), models.Index(fields=["first_day"])]
        constraints = [
            models.UniqueConstraint(fields=["market", "symbol"], condition=~Q(status="delisted"), name="symbol_in_use"),
            models.CheckConstraint(condition=Q(lot__gt=0, ems__gt=0, admission_price__gt=0), name="positive_terms"),
        ]

    def save(self, **options: Any) -> None:
        """Only a sequencer changes `partition`, and a copy that was read before a move must not change it back."""
        if not self._state.adding and options.get("update_fields") is None:
            left_alone = {"id", "partition", *self.get_deferred_fields()}
            options["update_fields"] = [each.name for each in self._meta.fields if each.attname not in left_alone]
        super().save(**options)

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
