"""An account builds a position before an announcement, and the price then moves its way (AIM 1214, 6001.1)."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.db.models import F, Max, Min, Q, QuerySet, Sum

from instruments.models import Instrument
from portal import clock
from portal.rulebook.calendars import ONE_DAY, local_date, local_moment, to_microseconds
from trading.engine.commands import BUY, QUOTE, RESPONSE, SELL
from trading.engine.prices import BASIS_POINTS
from trading.orders.models import Fill, Trade
from trading.replay.past_book import seq_at
from trading.surveillance.detectors.findings import (
    MOST_LINES,
    TRADED,
    Account,
    Finding,
    Line,
    account_of,
    quotient,
)
from trading.surveillance.detectors.models import Announcement
from trading.surveillance.thresholds.table import Thresholds, Values
from trading.units import to_units

NAME = "ahead"
ORIGIN = ("firm", "order__capacity", "order__client_code", "order__customer")


def watch_announcements(thresholds: Thresholds) -> Iterator[Finding]:
    """Each is looked at again until the time for the price to react has passed."""
    now, over = clock.now(), []
    for news in Announcement.objects.filter(is_watched=True).select_related("instrument").iterator():
        limits, calendar = thresholds[news.instrument.market][NAME], news.instrument.rules.calendar
        day = local_date(news.at)
        starts = local_moment(calendar.add(day, -int(limits["days_before"])))
        ends = local_moment(calendar.add(day, int(limits["days_after"])) + ONE_DAY)
        yield from _examine(news, starts, ends, limits)
        if now >= ends:
            over.append(news.pk)
    Announcement.objects.filter(pk__in=over).update(is_watched=False)


def _trades(instrument: Instrument, starts: datetime, ends: datetime) -> QuerySet[Trade]:
    # No contract is published before it is made, and the index is on its publication.
    found = Trade.objects.filter(instrument=instrument, published_at__gte=starts, is_cancelled=False)
    return found.filter(executed_at__gte=starts, executed_at__lt=ends)


def _examine(news: Announcement, starts: datetime, ends: datetime, limits: Values) -> Iterator[Finding]:
    after = _trades(news.instrument, news.at, ends).filter(kind__in=Trade.ON_THE_BOOK)
    reached = after.aggregate(**{BUY: Max("price"), SELL: Min("price")})
    trades = _trades(news.instrument, starts, news.at)
    before = reached[BUY] and trades.values_list("price", flat=True).first()
    if not before:
        return
    for side, sign in ((BUY, 1), (SELL, -1)):
        if 100 * sign * (reached[side] - before) >= limits["move_percent"] * before:
            yield from _gainers(news, trades, sign, before, reached[side], limits)


def _gainers(
    news: Announcement, trades: QuerySet[Trade], sign: int, before: Decimal, reached: Decimal, limits: Values
) -> Iterator[Finding]:
    instrument, volume = news.instrument, trades.aggregate(total=Sum("qty"))["total"]
    # Whoever quotes or responds did not choose to trade.
    fills = Fill.objects.filter(trade__in=trades).exclude(order__type__in=(QUOTE, RESPONSE))
    sums = fills.order_by().values_list(*ORIGIN, "side")
    positions: dict[Account, _Position] = {}
    for *origin, side, qty, cost in sums.annotate(Sum("trade__qty"), cost=Sum(F("trade__qty") * F("trade__price"))):
        position = positions.setdefault(account_of(*origin), _Position())
        position.add(dict(zip(ORIGIN, origin, strict=True)), qty if side == BUY else -qty, reached * qty - cost)
    for account, position in positions.items():
        net = sign * position.net
        if (
            net >= limits["size_ems"] * instrument.ems
            and 100 * net >= limits["share_percent"] * volume
            and 100 * net >= limits["one_way_percent"] * position.gross
        ):
            own = list(fills.filter(position.origins).select_related("trade")[:MOST_LINES])
            figures: dict[str, int | Decimal | str] = {
                "headline": news.headline,
                "price_before": before,
                "furthest_price": reached,
                "move_percent": quotient(100 * (reached - before), before),
                "net": net,
                "size_ems": quotient(net, instrument.ems),
                "share_percent": quotient(100 * net, volume),
                "one_way_percent": quotient(100 * net, position.gross),
                "gain": quotient(position.gain, instrument.rules.classes[instrument.instrument_class].quoted_per),
            }
            last = own[0].trade.executed_at
            yield Finding(
                NAME,
                instrument.isin,
                instrument.market,
                local_date(news.at),
                # Two announcements on one day would otherwise show the same trading twice.
                account.key,
                seq_at(instrument, last) - 1,
                to_microseconds(last),
                [account.firm],
                figures,
                [_line(account, fill) for fill in reversed(own)],
                int(BASIS_POINTS * abs(reached - before) / before),
            )


class _Position:
    def __init__(self) -> None:
        self.net, self.gross, self.gain, self.origins = 0, 0, Decimal(), Q()

    def add(self, origin: dict[str, object], signed_qty: int, buyers_gain: Decimal) -> None:
        self.net += signed_qty
        self.gross += abs(signed_qty)
        self.gain += buyers_gain if signed_qty > 0 else -buyers_gain
        self.origins |= Q(**origin)


def _line(account: Account, fill: Fill) -> Line:
    trade = fill.trade
    terms = (fill.order_id, fill.side, trade.qty, to_units(trade.price), trade.pk)
    return Line(0, to_microseconds(trade.executed_at), TRADED, account, *terms)
