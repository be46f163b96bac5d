"""Projections of the journal. Only the sequencer writes them, and they can be rebuilt from it."""

from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from instruments.models import Instrument
from membership.codes.models import OrderOrigin
from membership.models import Customer, Firm
from portal.accounts.models import User
from portal.rulebook.calendars import local_date
from portal.rulebook.markets import market_choices
from portal.templatetags import figures
from trading.engine import events
from trading.engine.commands import (
    CASH_ADJUSTMENT,
    DISTRIBUTION,
    EXCHANGE,
    NEGOTIATED,
    OFFER,
    OFFSET,
    QUOTE,
    REQUEST,
    TAKEOVER,
    TRANSFER,
)
from trading.engine.prices import average_price
from trading.units import to_decimal, to_units

PRICE: dict[str, Any] = {"max_digits": 20, "decimal_places": 6}
AMOUNT: dict[str, Any] = {"max_digits": 30, "decimal_places": 6}


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Order(OrderOrigin):
    """Also a side of a quote, of a negotiated trade or of a response, and a request for quote."""

    class Status(models.TextChoices):
        OPEN = "open", pgettext_lazy("order status", "Open")
        PARTIALLY_FILLED = "partially_filled", _("Partly filled")
        FILLED = "filled", _("Filled")
        CANCELLED = "cancelled", _("Cancelled")
        EXPIRED = "expired", _("Expired")

    class EndCause(models.TextChoices):
        REQUESTED = events.REQUESTED, _("At the firm's request")
        UNFILLED = events.UNFILLED, _("It could not trade at once")
        EXPIRED = events.EXPIRED, _("Its validity ended")
        REPLACED = events.REPLACED, _("A new quote replaced it")
        SELF_MATCH = events.SELF_MATCH, _("It would have traded with its own access code")
        DECLINED = events.DECLINED, _("The counterparty declined")
        REQUEST_ENDED = events.REQUEST_ENDED, _("Its request ended")
        INTERRUPTED = events.INTERRUPTED, _("Continuous trading was interrupted")
        TERMS_CHANGED = events.TERMS_CHANGED, _("The instrument's terms or its provider's status changed")
        MEMBER_SUSPENDED = events.MEMBER_SUSPENDED, _("The firm was suspended, or left the market")
        NOT_PERMITTED = events.NOT_PERMITTED, _("The access, algorithm or route that it needed has ended")
        DELETED = events.DELETED, _("The venue deleted it at the firm's request")
        DELISTED = events.DELISTED, _("The instrument was delisted")
        KNOCKED_OUT = events.KNOCKED_OUT, _("The instrument was knocked out")
        REMOVED = events.REMOVED, _("The venue cancelled it, as hindering orderly trading")

    id = models.BigIntegerField(_("number"), primary_key=True)
    firm = models.ForeignKey(Firm, models.PROTECT, db_index=False, related_name="+", verbose_name=_("firm"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", db_index=False, related_name="+", verbose_name=_("instrument")
    )
    # Empty on a request for quote that gave none, until it is executed.
    side = models.CharField(_("side"), max_length=4, choices=Side, blank=True)
    type = models.CharField(_("type"), max_length=30)
    price = models.DecimalField(_("price"), null=True, blank=True, **PRICE)
    stop_price = models.DecimalField(_("stop price"), null=True, blank=True, **PRICE)
    triggered_at = models.DateTimeField(_("stop triggered"), null=True, blank=True)
    peak = models.PositiveBigIntegerField(_("peak"), null=True, blank=True)
    random_peak = models.BooleanField(_("random peak"), default=False)
    qty = models.PositiveBigIntegerField(_("quantity"))
    status = models.CharField(_("status"), max_length=20, choices=Status)
    open_qty = models.PositiveBigIntegerField(_("open quantity"))
    filled_qty = models.PositiveBigIntegerField(_("filled quantity"), default=0)
    # The sum of price times quantity over its fills.
    filled_total = models.DecimalField(_("total of its fills"), default=Decimal(), **AMOUNT)
    end_cause = models.CharField(_("why it ended"), max_length=20, choices=EndCause, blank=True)
    validity = models.CharField(_("validity"), max_length=10)
    expires = models.DateField(_("expires"), null=True, blank=True)
    session = models.CharField(_("last session"), max_length=5, blank=True)
    # Of a negotiated trade.
    counterparty = models.ForeignKey(
        Firm, models.PROTECT, null=True, blank=True, db_index=False, related_name="+", verbose_name=_("counterparty")
    )
    # The request that it responds to, or the negotiated trade that it is the other side of.
    answers = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, db_index=False, related_name="replies", verbose_name=_("answers")
    )
    # Of a request for quote, whose `price` is the limit of its conditions.
    is_anonymous = models.BooleanField(_("anonymous"), default=False)
    addressees = ArrayField(models.BigIntegerField(), default=list, blank=True, verbose_name=_("addressees"))
    least_responses = models.PositiveIntegerField(_("least number of responses"), null=True, blank=True)
    ends_at = models.DateTimeField(_("request ends"), null=True, blank=True)
    client_id = models.CharField(_("client's id"), max_length=64)
    access_code = models.CharField(_("access code"), max_length=20)
    direct_access = models.BooleanField(_("by direct electronic access"), default=False)
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, db_index=False, related_name="+", verbose_name=_("customer")
    )
    deletion = models.PositiveBigIntegerField(_("deletion request"), null=True, blank=True)
    entered_by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+", verbose_name=_("entered by"))
    entered_at = models.DateTimeField(_("entered"))
    updated_at = models.DateTimeField(_("last change"))
    last_seq = models.PositiveBigIntegerField(_("last journal entry"))

    class Meta:
        verbose_name = _("order")
        # Numbers rise only within a partition.
        ordering = ["-entered_at", "-id"]
        indexes = [
            models.Index(fields=["firm", "entered_at", "id"]),
            models.Index(fields=["firm", "last_seq"]),
            models.Index(fields=["firm", "client_id"]),
            models.Index(fields=["firm", "instrument"], condition=Q(open_qty__gt=0), name="resting_orders"),
            models.Index(fields=["customer", "last_seq"], condition=Q(customer__isnull=False), name="customer_orders"),
            models.Index(fields=["deletion"], condition=Q(deletion__isnull=False), name="deleted_orders"),
            models.Index(fields=["answers"], condition=Q(answers__isnull=False), name="replies"),
            models.Index(fields=["type", "id"], condition=Q(type__in=[NEGOTIATED, REQUEST]), name="off_book_orders"),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def average_price(self) -> Decimal | None:
        return to_decimal(average_price(to_units(self.filled_total), self.filled_qty)) if self.filled_qty else None

    @property
    def can_change(self) -> bool:
        return bool(self.open_qty) and self.type not in (QUOTE, NEGOTIATED, REQUEST, OFFER)

    @property
    def is_acceptance(self) -> bool:
        """Of a takeover bid, and with something still standing. A distribution's seller sells before the first day."""
        if (self.type, self.side) != (OFFER, Side.SELL) or local_date(self.entered_at) < self.instrument.first_day:
            return False
        return bool(self.open_qty) or self.fills.filter(trade__is_cancelled=False).exists()

    @property
    def is_asleep(self) -> bool:
        return bool(self.open_qty) and self.stop_price is not None and self.triggered_at is None

    @property
    def tone(self) -> str:
        return "info" if self.open_qty else "good" if self.status == self.Status.FILLED else "quiet"


class Trade(models.Model):
    """As it stands now. Its amendments keep each earlier price."""

    class Kind(models.TextChoices):
        CONTINUOUS = events.BY_MATCHING, _("Continuous trading")
        AUCTION = events.BY_AUCTION, _("Auction")
        CLOSING_PRICE = events.AT_CLOSING_PRICE, _("At the closing price")
        NEGOTIATED = events.BY_NEGOTIATION, _("Negotiated")
        REQUEST = events.BY_REQUEST, _("On request")
        DISTRIBUTION = DISTRIBUTION, _("Distribution")
        TAKEOVER = TAKEOVER, _("Takeover bid")
        EXCHANGE = EXCHANGE, _("Exchange offer")
        OFFSET = OFFSET, _("Offset of an error")
        TRANSFER = TRANSFER, _("Transfer after an error")

    # These set the day's prices.
    ON_THE_BOOK = (Kind.CONTINUOUS, Kind.AUCTION, Kind.CLOSING_PRICE)
    # The venue enters these, as of the day of the contract that each one reverses.
    TRADES_BACK = (Kind.OFFSET, Kind.TRANSFER)

    id = models.BigIntegerField(_("number"), primary_key=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", db_index=False, related_name="+", verbose_name=_("instrument")
    )
    price = models.DecimalField(_("price"), **PRICE)
    qty = models.PositiveBigIntegerField(_("quantity"))
    amount = models.DecimalField(_("cash amount"), **AMOUNT)
    kind = models.CharField(_("made by"), max_length=20, choices=Kind)
    aggressor = models.CharField(_("incoming side"), max_length=4, choices=Side, blank=True)
    executed_at = models.DateTimeField(_("executed"))
    published_at = models.DateTimeField(_("published"))
    # To its request for quote, as far as they are published.
    responses = models.JSONField(_("responses"), null=True, blank=True)
    trade_date = models.DateField(_("trade date"), db_index=True)
    settlement_date = models.DateField(_("settlement date"))
    is_cancelled = models.BooleanField(_("cancelled"), default=False)

    class Meta:
        verbose_name = _("trade")
        ordering = ["-executed_at", "-id"]
        indexes = [
            models.Index(fields=["instrument", "executed_at", "id"]),
            models.Index(fields=["instrument", "published_at", "id"]),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    def get_absolute_url(self) -> str:
        return reverse("trade", args=[self.pk])

    @property
    def tone(self) -> str:
        return "bad" if self.is_cancelled else "good"

    def get_status_display(self) -> str:
        return str(_("Cancelled") if self.is_cancelled else _("Stands"))


class Amendment(models.Model):
    """The venue's cancellation of a contract or, with a price, its correction."""

    id = models.BigIntegerField(_("journal entry"), primary_key=True)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="amendments", verbose_name=_("trade"))
    old_price = models.DecimalField(_("price before"), **PRICE)
    price = models.DecimalField(_("new price"), null=True, blank=True, **PRICE)
    amount = models.DecimalField(_("new cash amount"), **AMOUNT)
    rule = models.CharField(_("article"), max_length=40)
    reason = models.TextField(_("reason"))
    at = models.DateTimeField(_("at"))
    # Of a day that had closed: its volume and number of trades afterwards, and its two prices.
    day_volume = models.DecimalField(_("day's volume"), max_digits=30, decimal_places=0, null=True, blank=True)
    day_trade_count = models.PositiveBigIntegerField(_("day's trades"), null=True, blank=True)
    day_official_price = models.DecimalField(_("day's official price"), null=True, blank=True, **PRICE)
    day_reference_price = models.DecimalField(_("day's reference price"), null=True, blank=True, **PRICE)
    day_key = models.CharField(_("day's prices"), max_length=30, blank=True, db_index=True)

    class Meta:
        verbose_name = _("amendment")
        ordering = ["at", "id"]

    def __str__(self) -> str:
        if self.price is None:
            return str(_("Cancelled"))
        return _("Price corrected from %(old)s to %(new)s") % {
            "old": figures.price(self.old_price),
            "new": figures.price(self.price),
        }

    @property
    def effect(self) -> dict[str, Any]:
        """The fields of its trade that it sets."""
        return {"is_cancelled": True} if self.price is None else {"price": self.price, "amount": self.amount}

    @property
    def effect_on_day(self) -> dict[str, Any]:
        return {
            name: getattr(self, f"day_{name}")
            for name in ("volume", "trade_count", "official_price", "reference_price")
        }


class Remedy(models.Model):
    """What the venue has added to a contract that stands: a trade back, or a payment between its firms."""

    class Kind(models.TextChoices):
        OFFSET = OFFSET, _("Offset")
        TRANSFER = TRANSFER, _("Transfer")
        CASH_ADJUSTMENT = CASH_ADJUSTMENT, _("Cash adjustment")

    id = models.BigIntegerField(_("journal entry"), primary_key=True)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="remedies", verbose_name=_("trade"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    qty = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), **PRICE)
    # What the contract's seller pays its buyer.
    amount = models.DecimalField(_("cash amount"), **AMOUNT)
    trade_back = models.OneToOneField(
        Trade, models.PROTECT, null=True, blank=True, related_name="reverses", verbose_name=_("trade back")
    )
    rule = models.CharField(_("article"), max_length=40)
    reason = models.TextField(_("reason"))
    at = models.DateTimeField(_("at"))

    class Meta:
        verbose_name = _("remedy")
        verbose_name_plural = _("remedies")
        ordering = ["at", "id"]

    def __str__(self) -> str:
        if self.trade_back_id:
            text = _("%(kind)s of %(qty)s at %(price)s, by trade %(number)s")
        elif self.amount > 0:
            text = _("%(kind)s: the seller pays the buyer %(amount)s")
        else:
            text = _("%(kind)s: the buyer pays the seller %(amount)s")
        facts = {"kind": self.get_kind_display(), "qty": figures.quantity(self.qty), "number": self.trade_back_id}
        return text % (facts | {"price": figures.price(self.price), "amount": figures.price(abs(self.amount))})


class Fill(models.Model):
    """One firm's side of a trade."""

    id = models.BigIntegerField(_("number"), primary_key=True)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="fills", verbose_name=_("trade"))
    order = models.ForeignKey(Order, models.PROTECT, related_name="fills", verbose_name=_("order"))
    side = models.CharField(_("side"), max_length=4, choices=Side)
    firm = models.ForeignKey(Firm, models.PROTECT, db_index=False, related_name="+", verbose_name=_("firm"))
    counterparty = models.ForeignKey(
        Firm, models.PROTECT, db_index=False, related_name="+", verbose_name=_("counterparty")
    )
    # Its trade's, so that a firm's fills in every partition have one index.
    executed_at = models.DateTimeField(_("executed"))

    class Meta:
        verbose_name = _("fill")
        ordering = ["-executed_at", "-id"]
        indexes = [models.Index(fields=["firm", "executed_at", "id"])]

    def __str__(self) -> str:
        return f"{self.trade_id} {self.side}"


class DayPrice(models.Model):
    # The ISIN and the day, so that a rebuild gives the same keys.
    id = models.CharField(_("key"), max_length=30, primary_key=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", related_name="+", verbose_name=_("instrument")
    )
    day = models.DateField(_("day"), db_index=True)
    reference_price = models.DecimalField(_("reference price"), **PRICE)
    official_price = models.DecimalField(_("official price"), null=True, blank=True, **PRICE)
    volume = models.DecimalField(_("volume"), max_digits=30, decimal_places=0)
    trade_count = models.PositiveBigIntegerField(_("trades"))

    class Meta:
        verbose_name = _("day's prices")
        verbose_name_plural = _("days' prices")
        ordering = ["-day", "instrument__symbol"]

    def __str__(self) -> str:
        return self.id


class MarketDay(models.Model):
    """A day whose trading has ended in the first partition. `queries.ended_days` waits for the others too."""

    id = models.CharField(_("key"), max_length=40, primary_key=True)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    day = models.DateField(_("day"))
    ended_at = models.DateTimeField(_("trading ended"))

    class Meta:
        verbose_name = _("market day")
        ordering = ["-day"]

    def __str__(self) -> str:
        return self.id


class PartitionDay(models.Model):
    """The same for each other partition."""

    id = models.CharField(_("key"), max_length=44, primary_key=True)
    partition = models.PositiveSmallIntegerField(_("partition"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    day = models.DateField(_("day"), db_index=True)
    ended_at = models.DateTimeField(_("trading ended"))

    class Meta:
        verbose_name = _("partition's day")
        verbose_name_plural = _("partitions' days")

    def __str__(self) -> str:
        return self.id
