"""Follows the books' trades through the tables, so that each is told once, when it may be published."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import reduce
from operator import or_

from django.db.models import F, OuterRef, Q, Subquery

from trading.feed.messages import tape_line
from trading.feed.models import BookSummary
from trading.fix.market_data.source import CHANGE, DELETE, NEW, TradeNews
from trading.orders.models import Amendment, Trade

NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Place:
    """It goes by time, since numbers do not rise across a move to another partition."""

    # Of the latest trade that was published as it was made. None that is yet to be stored is published before it.
    since: datetime = NEVER
    # The trades from then on that were told, and those whose publication is deferred.
    told: frozenset[int] = frozenset()
    deferred: Mapping[int, datetime] = field(default_factory=dict)
    amendments: frozenset[int] = frozenset()

    def is_due(self, now: datetime) -> bool:
        return any(at <= now for at in self.deferred.values())


def first_places(isins: list[str]) -> dict[str, Place]:
    at_once = Trade.objects.filter(instrument=OuterRef("pk"), published_at=F("executed_at")).order_by("-published_at")
    books = BookSummary.objects.filter(instrument__isin__in=isins).annotate(
        since=Subquery(at_once.values("published_at")[:1])
    )
    return {isin: Place() for isin in isins} | {
        isin: Place(since) for isin, since in books.values_list("instrument__isin", "since") if since
    }


def read_on(places: Mapping[str, Place], now: datetime) -> dict[str, tuple[Place, list[TradeNews]]]:
    """Call it within a consistent view."""
    trades: dict[str, list[Trade]] = defaultdict(list)
    later = reduce(or_, (Q(instrument=isin, published_at__gte=place.since) for isin, place in places.items()))
    for trade in Trade.objects.filter(later).order_by("published_at", "id"):
        trades[trade.instrument_id].append(trade)
    amendments: dict[str, list[Amendment]] = defaultdict(list)
    known = [id for place in places.values() for id in place.amendments]
    for each in (
        Amendment.objects.filter(trade__instrument__isin__in=list(places)).exclude(pk__in=known).select_related("trade")
    ):
        amendments[each.trade.instrument_id].append(each)
    return {isin: _step(place, trades[isin], amendments[isin], now) for isin, place in places.items()}


def _step(
    place: Place, trades: list[Trade], amendments: list[Amendment], now: datetime
) -> tuple[Place, list[TradeNews]]:
    """A trade that is amended before it is told is told as it stands, or not at all."""
    untold = {each.pk: each for each in trades if each.pk not in place.told}
    deferred = {id: each.published_at for id, each in untold.items() if max(now, each.executed_at) < each.published_at}
    amended = {each.trade_id: each.trade for each in amendments if each.trade_id not in untold}
    news = [_news(DELETE if each.is_cancelled else CHANGE, each) for each in amended.values()]
    news += [_news(NEW, each) for id, each in untold.items() if id not in deferred and not each.is_cancelled]
    since = max((each.published_at for each in trades if each.published_at == each.executed_at), default=place.since)
    # A clock that is behind the sequencer's must not leave a deferred trade behind.
    since = min([since, *deferred.values()])
    told = frozenset(each.pk for each in trades if each.published_at >= since and each.pk not in deferred)
    return Place(since, told, deferred, place.amendments | {each.pk for each in amendments}), news


def _news(action: str, trade: Trade) -> TradeNews:
    return action, tape_line(trade.pk, trade.price, trade.qty, trade.kind, trade.aggressor, trade.executed_at)
