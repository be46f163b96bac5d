"""Replays the whole journal and compares it with the snapshots, the books and the tables."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec
from django.db.models import Model

from portal.registry import Findings
from portal.rulebook.calendars import local_date
from trading.engine import ENGINE_VERSION, snapshot
from trading.engine.engine import Engine
from trading.feed.models import BookSummary
from trading.feed.summaries import summarise
from trading.orders.models import Amendment, DayPrice, Fill, MarketDay, Order, Remedy, Trade
from trading.orders.projection import Projector
from trading.presence.models import Presence, Spell
from trading.sequencer import journal, snapshots
from trading.sequencer.journal import JournalError, Record
from trading.sequencer.models import PARTITION, JournalEntry, Partition
from trading.sequencer.recovery import replay


def verify_journal() -> Findings:
    """Call it inside one consistent view of the database."""
    check = _Check(Partition.objects.filter(pk=PARTITION).first() or Partition(number=PARTITION))
    try:
        check.run()
    except JournalError as error:
        check.findings.problems.append(str(error))
    return check.findings


class _Check:
    def __init__(self, partition: Partition) -> None:
        self.partition = partition
        self.findings = Findings()
        self.chain = journal.Chain()
        self.replayed = 0
        self.projector = Projector()
        # Those of the latest day read, which may still change.
        self.presences: dict[str, Presence] = {}
        self.counts: Counter[type[Model]] = Counter()
        mine = snapshots.newest_first(partition.number).filter(engine_version=ENGINE_VERSION)
        self.snapshots = {stored.seq: stored for stored in mine}
        # None while reading the history of an older engine, whose events are facts and are not decided again.
        self.engine: Engine | None = Engine()

    def run(self) -> None:
        for page in journal.pages(self.partition.number):
            changes = self.projector.fold([self._read(entry) for entry in page])
            self._compare(Order, [order for order in changes.orders.values() if not order.open_qty])
            _bring_up_to_date(changes.trades, changes.prices)
            for model, rows in changes.new_rows():
                self._compare(model, rows)
            self.presences |= changes.presences
            past = [key for key, each in self.presences.items() if each.day < local_date(page[-1].at)]
            self._compare(Presence, [self.presences.pop(key) for key in past])
        self._compare(Presence, list(self.presences.values()))
        self._compare(Order, list(self.projector.live.values()))
        self.chain.check_end(self.partition)
        if (stored := JournalEntry.objects.count()) != self.chain.seq:
            raise JournalError(f"The journal has {stored} rows, and its chain has {self.chain.seq}.")
        self._compare_counts()
        if self.engine is not None:
            self.findings.problems += _book_differences(self.engine, self.projector)
        self.findings.checked += [
            f"Journal: {self.chain.seq} entries, {self.replayed} run again; head {self.chain.link or 'none'}",
            f"Tables: {self.counts[Order]} orders, {self.counts[Trade]} trades",
        ]

    def _read(self, entry: JournalEntry) -> Record:
        record = self.chain.read(entry)
        if entry.engine_version != ENGINE_VERSION:
            self.engine = None
        elif self.engine is None:
            raise JournalError(f"Journal entry {entry} follows a change of engine, and no snapshot marks it.")
        else:
            replay(self.engine, entry, record)
            self.replayed += 1
        if stored := self.snapshots.get(entry.seq):
            state = snapshots.state_of(stored)
            if state is not None and self.engine is None:
                self.engine = snapshot.load(state)
            elif state is None or self.engine is None or not _is_state_of(self.engine, state):
                self.findings.problems.append(f"Snapshot {stored} differs from the journal.")
        return record

    def _compare(self, model: type[Model], expected: list[Any]) -> None:
        self.counts[model] += len(expected)
        self.findings.problems += _differences(model, expected)

    def _compare_counts(self) -> None:
        for model in (Order, Trade, Fill, Amendment, Remedy, DayPrice, MarketDay, Presence, Spell):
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


def _is_state_of(engine: Engine, state: bytes) -> bool:
    try:
        return snapshot.read(state) == snapshot.read(snapshot.dump(engine))
    except msgspec.DecodeError:
        return False


def _differences(model: type[Model], expected: list[Any], ignored: Iterable[str] = ()) -> Iterator[str]:
    stored = model._default_manager.in_bulk([row.pk for row in expected])
    names = [field.attname for field in model._meta.fields if field.name not in ignored]
    for row in expected:
        if row.pk not in stored:
            yield f"The table lacks {model._meta.verbose_name} {row.pk}."
        elif wrong := [name for name in names if getattr(row, name) != getattr(stored[row.pk], name)]:
            yield f"In the table, {model._meta.verbose_name} {row.pk} differs from the journal: {', '.join(wrong)}."


def _book_differences(engine: Engine, projector: Projector) -> Iterator[str]:
    isins = set(engine.books) | set(BookSummary.objects.values_list("instrument__isin", flat=True))
    yield from _differences(BookSummary, [summarise(engine, isin, 0) for isin in sorted(isins)], ignored=["seq"])
    on_books = {id: order.qty for id, order in engine.floor.orders.items()}
    if on_books != {id: order.open_qty for id, order in projector.live.items()}:
        yield "The orders on the books are not those that the journal's events leave open."
