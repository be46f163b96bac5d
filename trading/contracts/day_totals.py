"""The prices of a day that has closed, as its contracts are amended one after another."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F, Sum

from instruments.models import Instrument
from trading.engine.commands import DayTotals
from trading.engine.prices import average_price
from trading.orders.models import DayPrice, Trade
from trading.units import to_units


@dataclass
class _Day:
    volume: int
    trade_count: int
    is_latest: bool
    # The kinds of trade behind its official price, and their totals.
    kinds: set[str]
    qty: int
    value: int


class RunningTotals:
    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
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
        return _Day(int(closes[0].volume), closes[0].trade_count, len(closes) == 1, kinds, *official)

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
        official = average_price(day.value, day.qty) if day.qty else None
        return DayTotals(official, day.volume, day.trade_count, day.is_latest)
