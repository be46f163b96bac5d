"""A day's prices, as its contracts are amended one after another."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F, QuerySet, Sum

from trading.engine.commands import DayTotals, LostPrice
from trading.engine.prices import average_price
from trading.orders.models import DayPrice, Trade
from trading.units import to_units


@dataclass
class _Day:
    volume: int
    trade_count: int
    is_latest: bool
    reference_price: int
    # The kinds of trade behind its official price, and their totals.
    kinds: set[str]
    qty: int
    value: int


class RunningTotals:
    """For trades of one instrument, all cancelled or else one corrected."""

    def __init__(self, trades: list[Trade]) -> None:
        self._instrument, self._amended = trades[0].instrument, [each.pk for each in trades]
        self._days: dict[date, _Day | None] = {}

    def _read(self, day: date) -> _Day | None:
        closes = list(DayPrice.objects.filter(instrument=self._instrument, day__gte=day).order_by("day")[:2])
        if not closes or closes[0].day != day:
            return None
        counts_all = self._instrument.rules.parameter("official_price", on=day).value["counts_closing_price_trading"]
        kinds: set[str] = {each for each in Trade.ON_THE_BOOK if counts_all or each != Trade.Kind.CLOSING_PRICE}
        trades = Trade.objects.filter(instrument=self._instrument, trade_date=day, kind__in=kinds, is_cancelled=False)
        sums = trades.aggregate(volume=Sum("qty", default=0), value=Sum(F("qty") * F("price"), default=0))
        official = (int(sums["volume"]), to_units(sums["value"]))
        return _Day(
            int(closes[0].volume),
            closes[0].trade_count,
            len(closes) == 1,
            to_units(closes[0].reference_price),
            kinds,
            *official,
        )

    def _others(self, trade: Trade) -> QuerySet[Trade]:
        of_day = Trade.objects.filter(instrument=self._instrument, trade_date=trade.trade_date, is_cancelled=False)
        return of_day.filter(kind__in=Trade.ON_THE_BOOK).exclude(pk__in=self._amended).order_by("pk")

    def _is_alone(self, trade: Trade) -> bool:
        """Whether no other contract stands at its price."""
        others = self._others(trade).filter(price=trade.price)
        return trade.kind in Trade.ON_THE_BOOK and not others.exists()

    def lost(self, trade: Trade, price: int | None) -> LostPrice | None:
        """A book that a provider leads has no static price, and its knock-out can void thousands of contracts."""
        if self._instrument.rules.is_provider_led(on=trade.trade_date) or not self._is_alone(trade):
            return None
        others = self._others(trade)
        first, auction = others.first(), others.filter(kind=Trade.Kind.AUCTION).last()
        is_first = first is None or (price is not None and first.pk > trade.pk)
        opening = to_units(first.price) if first and not is_first else price
        return LostPrice(opening, price or (to_units(auction.price) if auction else opening))

    def _reference_without(self, trade: Trade) -> int:
        """The day's last contract that stands, or else the reference price that the day began with."""
        last = self._others(trade).last()
        earlier = DayPrice.objects.filter(instrument=self._instrument, day__lt=trade.trade_date).order_by("day").last()
        before = earlier.reference_price if earlier else self._instrument.admission_price
        return to_units(last.price if last else before or trade.price)

    def after(self, trade: Trade, price: int | None) -> DayTotals | None:
        """With no price it is cancelled. None while its day is open, and for a trade that is in no total."""
        if trade.trade_date not in self._days:
            self._days[trade.trade_date] = self._read(trade.trade_date)
        day = self._days[trade.trade_date]
        if day is None or trade.kind not in Trade.ON_THE_BOOK:
            return None
        lost_qty = trade.qty if price is None else 0
        day.volume -= lost_qty
        day.trade_count -= price is None
        if trade.kind in day.kinds:
            day.qty -= lost_qty
            day.value -= trade.qty * (to_units(trade.price) - (price or 0))
        if day.reference_price == to_units(trade.price) and self._is_alone(trade):
            day.reference_price = price or self._reference_without(trade)
        official = average_price(day.value, day.qty) if day.qty else None
        return DayTotals(official, day.volume, day.trade_count, day.is_latest, day.reference_price)
