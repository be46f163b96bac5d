from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from trading.engine.rules import CANCEL_ONLY, CLOSED, CONTINUOUS, RESERVATION, SUSPENDED, VOLATILITY_AUCTION
from trading.orders.models import PRICE

PHASE_TONES = {CONTINUOUS: "good", SUSPENDED: "bad", CLOSED: "quiet"} | dict.fromkeys(
    (VOLATILITY_AUCTION, RESERVATION, CANCEL_ONLY), "warn"
)


class BookSummary(models.Model):
    """What a book shows, as of one journal entry. Written in the same transaction as that entry."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, to_field="isin", primary_key=True, related_name="book", verbose_name=_("instrument")
    )
    # That entry's place in its partition's journal, or more where it must be to go on rising.
    seq = models.PositiveBigIntegerField(_("journal entry"), default=0)
    phase = models.CharField(_("phase"), max_length=30, default=CLOSED)
    best_bid = models.DecimalField(_("best bid"), null=True, blank=True, **PRICE)
    best_ask = models.DecimalField(_("best offer"), null=True, blank=True, **PRICE)
    last_price = models.DecimalField(_("last price"), null=True, blank=True, **PRICE)
    trade_count = models.PositiveBigIntegerField(_("trades today"), default=0)
    # By market control, with its class or its market.
    is_halted = models.BooleanField(_("halted"), default=False)
    conditions = models.CharField(_("conditions"), max_length=20, blank=True, default="")
    # These three tell market control which books a measure fits.
    is_in_hours = models.BooleanField(_("within its hours"), default=False)
    coming = ArrayField(models.CharField(max_length=30), default=list, blank=True, verbose_name=_("phases to come"))
    reliefs = ArrayField(
        models.CharField(max_length=20), default=list, blank=True, verbose_name=_("all its conditions")
    )
    # Set while a request for execution is pending. Only the liquidity provider is told.
    request_ends_at = models.DateTimeField(_("request for execution ends"), null=True, blank=True)
    # The rest of the feed's message: depth, limits and totals.
    detail = models.JSONField(_("detail"), default=dict)

    class Meta:
        verbose_name = _("book")

    def __str__(self) -> str:
        return self.instrument_id

    @property
    def tone(self) -> str:
        return PHASE_TONES.get(self.phase, "info")
