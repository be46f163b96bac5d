"""Replays the whole journal and compares it with the snapshots, the books and the tables."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from django.db.models import Model

from instruments.models import Instrument
from portal.registry import Findings
from portal.rulebook.calendars import local_date
from trading.engine.engine import Engine
from trading.engine.state import Handover
from trading.feed.models import BookSummary
from trading.feed.summaries import summarise
from trading.orders.models import Amendment, DayPrice, Fill, MarketDay, Order, PartitionDay, Remedy, Trade
from trading.orders.projection import Projector
from trading.presence.models import Presence, Spell
from trading.sequencer import journal
from trading.sequencer.checked_replay import Replay
from trading.sequencer.journal import JournalError
from trading.sequencer.models import PARTITION, JournalEntry, Partition
from trading.sequencer.numbering import place_of


def verify_journal() -> Findings:
    """Call it inside one consistent view of the database."""
    check = _Check(list(Partition.objects.all()) or [Partition(number=PARTITION)])
    try:
        check.run()
    except JournalError as error:
        check.findings.problems.append(str(error))
    return check.findings


class _Check:
    def __init__(self, partitions: list[Partition]) -> None:
        self.findings = Findings()
        self.in_transit: dict[str, Handover | None] = {}
        self.replays = {each.number: Replay(each, self.in_transit, self.findings.problems) for each in partitions}
        self.projector = Projector()
        # Those of the latest day read, which may still change.
        self.presences: dict[str, Presence] = {}
        self.counts: Counter[type[Model]] = Counter()

    def run(self) -> None:
        for page in journal.by_time(map(journal.pages, self.replays)):
            changes = self.projector.fold([self.replays[entry.partition].read(entry) for entry in page])
            self._compare(Order, [order for order in changes.orders.values() if not order.open_qty])
            _bring_up_to_date(changes.trades, changes.prices)
            for model, rows in changes.new_rows():
                self._compare(model, rows)
            self.presences |= changes.presences
            past = [key for key, each in self.presences.items() if each.day < local_date(page[-1].at)]
            self._compare(Presence, [self.presences.pop(key) for key in past])
        self._compare(Presence, list(self.presences.values()))
        self._compare(Order, list(self.projector.live.values()))
        for each in self.replays.values():
            each.chain.check_end(each.partition)
        chained = sum(place_of(each.chain.seq) for each in self.replays.values())
        if (stored := JournalEntry.objects.count()) != chained:
            raise JournalError(f"The journal has {stored} rows, and its chain has {chained}.")
        self._compare_counts()
        engines = {number: each.engine for number, each in self.replays.items() if each.engine is not None}
        if len(engines) == len(self.replays):
            self.findings.problems += _book_differences(engines, self.projector, self.in_transit)
        self.findings.checked += [each.summary() for each in self.replays.values()]
        self.findings.checked.append(f"Tables: {self.counts[Order]} orders, {self.counts[Trade]} trades")

    def _compare(self, model: type[Model], expected: list[Any]) -> None:
        self.counts[model] += len(expected)
        self.findings.problems += _differences(model, expected)

    def _compare_counts(self) -> None:
        for model in (Order, Trade, Fill, Amendment, Remedy, DayPrice, MarketDay, PartitionDay, Presence, Spell):
            if (stored := model.objects.count()) != self.counts[model]:
                name = model._meta.verbose_name_plural
                self.findings.problems.append(f"There are {stored} {name}, and the journal gives {self.counts[model]}.")


def _bring_up_to_date(trades: list[Trade], prices: list[DayPrice]) -> None:
    """With the stored amendments, each of which is compared with the journal in its turn."""
    by_number = {trade.pk: trade for trade in trades}
    for amendment in Amendment.objects.filter(trade__in=by_number):
        vars(by_number[amendment.trade_id]).update(amendment.effect)
    by_key = {each.pk: each for each in prices}
    for amendment in Amendment.objects.filter(day_key__in=by_key):
        vars(by_key[amendment.day_key]).update(amendment.effect_on_day)


def _differences(model: type[Model], expected: list[Any], ignored: Iterable[str] = ()) -> Iterator[str]:
    stored = model._default_manager.in_bulk([row.pk for row in expected])
    names = [field.attname for field in model._meta.fields if field.name not in ignored]
    for row in expected:
        if row.pk not in stored:
            yield f"The table lacks {model._meta.verbose_name} {row.pk}."
        elif wrong := [name for name in names if getattr(row, name) != getattr(stored[row.pk], name)]:
            yield f"In the table, {model._meta.verbose_name} {row.pk} differs from the journal: {', '.join(wrong)}."


def _book_differences(engines: dict[int, Engine], projector: Projector, in_transit: Collection[str]) -> Iterator[str]:
    holders: dict[str, int] = {}
    for number, engine in engines.items():
        yield from (f"Two partitions hold {isin}." for isin in engine.books if isin in holders)
        holders |= dict.fromkeys(engine.books, number)
    for isin, number in Instrument.objects.order_by().values_list("isin", "partition").iterator():
        if holders.get(isin, number) != number:
            yield f"Orders for {isin} go to partition {number}, and partition {holders[isin]} holds its book."
    isins = {*holders, *BookSummary.objects.values_list("instrument__isin", flat=True)}.difference(in_transit)
    summaries = [summarise(engines[holders.get(isin, PARTITION)], isin, 0) for isin in sorted(isins)]
    yield from _differences(BookSummary, summaries, ignored=["seq"])
    on_books = {id: order.qty for engine in engines.values() for id, order in engine.floor.orders.items()}
    live = {id: order.open_qty for id, order in projector.live.items() if order.instrument_id not in in_transit}
    if on_books != live:
        yield "The orders on the books are not those that the journal's events leave open."
