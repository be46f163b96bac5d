from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from portal.rulebook.markets import market_choices
from trading.orders.models import AMOUNT

FIGURE: dict[str, Any] = AMOUNT | {"null": True, "blank": True}
COUNT: dict[str, Any] = {"default": 0}


class QualityDay(models.Model):
    """A market's day whose figures are published."""

    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    day = models.DateField(_("day"))
    worked_out_at = models.DateTimeField(_("worked out"))
    # When a deferred trade is published, or a correction has come.
    stale_at = models.DateTimeField(_("to work out again"), null=True, blank=True, db_index=True)
    # A suspension outlasts the night, and the next day has no event to say so.
    suspended = ArrayField(models.CharField(max_length=12), default=list, verbose_name=_("left suspended"))

    class Meta:
        verbose_name = _("day of execution quality")
        verbose_name_plural = _("days of execution quality")
        constraints = [models.UniqueConstraint(fields=["market", "day"], name="quality_day_once")]

    def __str__(self) -> str:
        return f"{self.market}/{self.day}"


class Quality(models.Model):
    """One instrument's day under Regulation 2017/575. Values are in its currency, and times in seconds."""

    # The day and the ISIN, which stay the same when the figures are worked out again.
    id = models.CharField(_("key"), max_length=30, primary_key=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", related_name="+", verbose_name=_("instrument")
    )
    day = models.DateField(_("day"), db_index=True)

    auctions = models.PositiveIntegerField(_("scheduled auctions"), **COUNT)
    auction_seconds = models.DecimalField(_("average scheduled auction, in seconds"), **FIGURE)
    failed_trades = models.PositiveBigIntegerField(_("trades that the venue cancelled"), **COUNT)
    failed_percent = models.DecimalField(_("their value, in percent of all trades"), **FIGURE)

    average_price = models.DecimalField(_("simple average price"), **FIGURE)
    weighted_price = models.DecimalField(_("volume-weighted price"), **FIGURE)
    highest_price = models.DecimalField(_("highest price"), **FIGURE)
    lowest_price = models.DecimalField(_("lowest price"), **FIGURE)

    orders = models.PositiveBigIntegerField(_("orders and requests received"), **COUNT)
    orders_cancelled = models.PositiveBigIntegerField(_("orders and requests withdrawn"), **COUNT)
    orders_changed = models.PositiveBigIntegerField(_("changes to orders"), **COUNT)
    trades = models.PositiveBigIntegerField(_("trades"), **COUNT)
    value = models.DecimalField(_("value traded"), **FIGURE)
    median_trade = models.DecimalField(_("median value of a trade"), **FIGURE)
    median_order = models.DecimalField(_("median value of an order or request"), **FIGURE)
    market_makers = models.PositiveIntegerField(_("firms obliged to quote"), **COUNT)

    effective_spread = models.DecimalField(_("average effective spread"), **FIGURE)
    quoted_spread = models.DecimalField(_("average spread at the best prices"), **FIGURE)
    qty_at_best = models.DecimalField(_("average quantity at the best prices"), **FIGURE)
    cancelled_at_best = models.PositiveBigIntegerField(_("withdrawals at the best prices"), **COUNT)
    changed_at_best = models.PositiveBigIntegerField(_("changes at the best prices"), **COUNT)
    passive_seconds = models.DecimalField(_("average wait of an unchanged passive order, in seconds"), **FIGURE)
    failed_fill_or_kill = models.PositiveBigIntegerField(_("fill-or-kill orders that failed"), **COUNT)
    unfilled_immediate = models.PositiveBigIntegerField(_("immediate-or-cancel orders with no fill"), **COUNT)
    off_book_trades = models.PositiveBigIntegerField(_("trades off the book"), **COUNT)
    off_book_value = models.DecimalField(_("value traded off the book"), **FIGURE)
    interruptions = models.PositiveIntegerField(_("volatility auctions and reservations"), **COUNT)
    interruption_seconds = models.DecimalField(_("average interruption, in seconds"), **FIGURE)
    suspensions = models.PositiveIntegerField(_("suspensions"), **COUNT)
    suspension_seconds = models.DecimalField(_("average suspension, in seconds"), **FIGURE)
    empty_spells = models.PositiveIntegerField(_("spells of over 15 minutes with no bid or no offer"), **COUNT)
    empty_seconds = models.DecimalField(_("average such spell, in seconds"), **FIGURE)
    presence_percent = models.DecimalField(_("time with a bid and an offer, in percent"), **FIGURE)

    mean_response_seconds = models.DecimalField(_("mean time from a request to a response, in seconds"), **FIGURE)
    median_response_seconds = models.DecimalField(_("median time from a request to a response, in seconds"), **FIGURE)

    class Meta:
        verbose_name = verbose_name_plural = _("execution quality")
        ordering = ["-day", "instrument__symbol"]

    def __str__(self) -> str:
        return self.id

    def get_absolute_url(self) -> str:
        return reverse("quality_day", args=[self.pk])


class QualityPoint(models.Model):
    """The trades after one of the Regulation's four times, and the book at it."""

    quality = models.ForeignKey(Quality, models.CASCADE, related_name="points", verbose_name=_("day"))
    at = models.DateTimeField(_("time"))
    average_price = models.DecimalField(_("average price in two minutes"), **FIGURE)
    value = models.DecimalField(_("value in two minutes"), **FIGURE)
    # Only if nothing traded in those two minutes.
    first_at = models.DateTimeField(_("first later trade"), null=True, blank=True)
    first_price = models.DecimalField(_("its price"), **FIGURE)
    first_value = models.DecimalField(_("its value"), **FIGURE)
    first_kind = models.CharField(_("how it was made"), max_length=20, blank=True)
    first_bid = models.DecimalField(_("best bid then"), **FIGURE)
    first_offer = models.DecimalField(_("best offer then"), **FIGURE)
    bid = models.DecimalField(_("best bid"), **FIGURE)
    offer = models.DecimalField(_("best offer"), **FIGURE)
    bid_qty = models.PositiveBigIntegerField(_("bid size"), **COUNT)
    offer_qty = models.PositiveBigIntegerField(_("offer size"), **COUNT)
    bid_depth = models.PositiveBigIntegerField(_("bid at three best prices"), **COUNT)
    offer_depth = models.PositiveBigIntegerField(_("offered at three best prices"), **COUNT)

    class Meta:
        verbose_name = _("execution quality at a time")
        verbose_name_plural = _("execution quality at times")
        ordering = ["at"]

    def __str__(self) -> str:
        return f"{self.quality_id} {self.at}"


# The figures of a day, under the table of the Regulation's annex that asks for them.
TABLES = {
    _("Auctions and failed trades (table 1)"): ("auctions", "auction_seconds", "failed_trades", "failed_percent"),
    _("Daily prices (table 4)"): ("average_price", "weighted_price", "highest_price", "lowest_price"),
    _("Likelihood of execution (table 6)"): (
        *("orders", "orders_cancelled", "orders_changed", "trades", "value"),
        *("median_trade", "median_order", "market_makers"),
    ),
    _("The book through the day (table 8)"): (
        *("effective_spread", "quoted_spread", "qty_at_best", "cancelled_at_best", "changed_at_best"),
        *("passive_seconds", "failed_fill_or_kill", "unfilled_immediate", "off_book_trades", "off_book_value"),
        *("interruptions", "interruption_seconds", "suspensions", "suspension_seconds"),
        *("empty_spells", "empty_seconds", "presence_percent"),
    ),
    _("Requests for quote (table 9)"): ("mean_response_seconds", "median_response_seconds"),
}
FIGURES = [name for names in TABLES.values() for name in names]
PRICE_FIGURES = (
    *("average_price", "value", "first_at", "first_price", "first_value", "first_kind", "first_bid", "first_offer"),
)
BOOK_FIGURES = ("bid", "offer", "bid_qty", "offer_qty", "bid_depth", "offer_depth")
