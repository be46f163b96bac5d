"""Publishes a market's day once it has ended, and again whenever its trades change (AIM 3022)."""

from collections import defaultdict
from datetime import date
from itertools import groupby

from django.db import transaction
from django.db.models import Count, Exists, F, Min, OuterRef, Q

from instruments.models import Instrument
from portal import clock
from portal.database import only_holder
from portal.rulebook.calendars import ONE_DAY, local_moment, to_microseconds
from portal.rulebook.markets import Market, get_market
from trading.engine.rules import OBSERVED, SUSPENDED
from trading.orders.models import Amendment, Fill, MarketDay, PartitionDay, Trade
from trading.orders.queries import ended_days
from trading.presence.models import Presence
from trading.regulatory.cursors import take_new
from trading.regulatory.orders.entries import span_of
from trading.regulatory.orders.history import History
from trading.regulatory.quality.books import TimedBook
from trading.regulatory.quality.models import Quality, QualityDay, QualityPoint
from trading.regulatory.quality.tally import Tally

ROWS_PER_STATEMENT = 500


class _Tallies(dict[str, Tally]):
    def __init__(self, history: History, day: date, secret: set[int]) -> None:
        self.history, self.day, self.secret = history, day, secret
        self.hours_us: dict[str, tuple[int, int]] = {}

    def __missing__(self, isin: str) -> Tally:
        listing = self.history.listings[isin]
        book = TimedBook(self.hours_us[listing.market.code])
        self[isin] = Tally(isin, self.day, book, is_nominal=listing.is_nominal, secret=self.secret)
        return self[isin]

    def start_market(self, market: Market) -> None:
        ends = (model.objects.filter(market=market.code, day=self.day) for model in (MarketDay, PartitionDay))
        ended_at = max(at for found in ends for at in found.values_list("ended_at", flat=True))
        opened_at = next((at for at, _phase in market.phases(self.day)), ended_at)
        self.hours_us[market.code] = to_microseconds(opened_at), to_microseconds(ended_at)
        before = QualityDay.objects.filter(market=market.code, day__lt=self.day).order_by("day").last()
        for isin in before.suspended if before else []:
            if isin in self.history.listings and self.history.listings[isin].market.code == market.code:
                self[isin].book.enter(SUSPENDED)

    def left_suspended(self, market: str) -> list[str]:
        listings = self.history.listings
        return [isin for isin, tally in self.items() if tally.is_suspended and listings[isin].market.code == market]

    def follow_orders(self) -> None:
        for step in self.history.resting():
            tally = self[step.order.instrument_id]
            tally.book.displayed.apply(step)
            tally.is_active |= bool(step.shown_qty)
        for tally in self.values():
            tally.book.look()
        for _page, moments in self.history.pages():
            for at_us, steps, phases in moments:
                touched = [
                    self[isin] for isin in {*(s.order.instrument_id for s in steps), *(p.symbol for p in phases)}
                ]
                for tally in touched:
                    tally.pass_time(at_us)
                for step in steps:
                    self[step.order.instrument_id].take(step)
                for change in phases:
                    self[change.symbol].book.enter(change.phase)
                for tally in touched:
                    tally.book.look()
        for tally in self.values():
            tally.close(to_microseconds(local_moment(self.day + ONE_DAY)))


def _work_out(markets: list[str], day: date) -> None:
    """Several markets at a time, since the journal is read once for all of them."""
    now, instruments = clock.now(), Instrument.objects.filter(market__in=markets)
    trades = Trade.objects.filter(trade_date=day, instrument__market__in=markets)
    is_deferred = Q(published_at__gt=now) & ~Q(published_at=F("executed_at"))
    deferred = trades.filter(is_deferred).order_by()
    stale_at = dict(deferred.values_list("instrument__market").annotate(Min("published_at")))
    secret = set(Fill.objects.filter(trade__in=deferred).values_list("order", flat=True))
    tallies = _Tallies(History(instruments, span_of(day, day)), day, secret)
    for market in markets:
        tallies.start_market(get_market(market))
    tallies.follow_orders()
    published = trades.exclude(is_deferred).defer("responses").order_by("instrument_id", "pk").iterator()
    for isin, its_trades in groupby(published, lambda trade: trade.instrument_id):
        tallies[isin].take_trades(its_trades)
    obliged = Presence.objects.filter(day=day).exclude(role=OBSERVED).order_by().values_list("instrument_id")
    makers = dict(obliged.annotate(Count("firm", distinct=True)))
    active = [tally for tally in tallies.values() if tally.is_active]
    for tally in active:
        tally.quality.market_makers = makers.get(tally.quality.instrument_id, 0)
    with transaction.atomic():
        Quality.objects.filter(day=day, instrument__in=instruments).delete()
        Quality.objects.bulk_create([tally.quality for tally in active], ROWS_PER_STATEMENT)
        QualityPoint.objects.bulk_create([point for tally in active for point in tally.points], ROWS_PER_STATEMENT)
        for market in markets:
            facts = {
                "worked_out_at": now,
                "stale_at": stale_at.get(market),
                "suspended": tallies.left_suspended(market),
            }
            QualityDay.objects.update_or_create(market=market, day=day, defaults=facts)


@transaction.atomic
def _mark_changed_days() -> None:
    """By a correction, or by a trade that the venue has entered as of an earlier day."""
    amended = take_new("quality-amendments", Amendment.objects.all())
    added = take_new("quality-trades", Trade.objects.all())
    for trades in (Trade.objects.filter(pk__in=amended.values("trade")), added):
        for market, day in trades.order_by().values_list("instrument__market", "trade_date").distinct():
            QualityDay.objects.filter(market=market, day=day).update(stale_at=clock.now())


def publish_quality() -> None:
    with only_holder("execution-quality") as is_held:
        if not is_held:
            return
        _mark_changed_days()
        done = QualityDay.objects.filter(market=OuterRef("market"), day=OuterRef("day"))
        due = defaultdict(list)
        for days in (ended_days().filter(~Exists(done)), QualityDay.objects.filter(stale_at__lte=clock.now())):
            for market, day in days.values_list("market", "day"):
                due[day].append(market)
        for day in sorted(due):
            _work_out(due[day], day)
