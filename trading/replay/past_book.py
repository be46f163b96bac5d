"""One book as it stood after any journal entry, with the steps before and after."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from django.db.models import Q

from instruments.models import Instrument
from trading.engine import snapshot
from trading.engine.book import Book
from trading.engine.commands import MemberCommand, ReleaseBook, Tick
from trading.engine.engine import Engine
from trading.engine.events import DayEnded, Event, Rejected, Remedied, Traded
from trading.partitions.queries import partition_at
from trading.replay.source import records, starting_point
from trading.sequencer import journal
from trading.sequencer.journal import Record
from trading.sequencer.numbering import partition_of

STEPS_AROUND = 6


@dataclass(frozen=True)
class Step:
    record: Record
    # Those of this book.
    events: list[Event]


@dataclass(frozen=True)
class PastBook:
    # None if the instrument had none then.
    book: Book | None
    # The last of these left it as it is. They go back no further than the start of its day, or a little before.
    before: list[Step]
    after: list[Step]


def seq_at(instrument: Instrument, moment: datetime) -> int:
    """Of the last entry by then, in the journal that held its book."""
    return journal.seq_at(partition_at(instrument, moment), moment)


def _records_of(isin: str, after: int, until: int | None = None) -> Iterator[Record]:
    """Books do not affect each other, except through a refusal. So a refused command is not run again."""
    is_of_another = Q(command__contains='"symbol":"') & ~Q(command__contains=f'"symbol":"{isin}"')
    for record in records(after, until, ~is_of_another):
        is_refused = isinstance(record.command, MemberCommand) and any(
            isinstance(each, Rejected) for each in record.events
        )
        yield Record(record.seq, record.at_us, record.actor_id, Tick(), []) if is_refused else record


def _run(engine: Engine, isin: str, record: Record) -> Step | None:
    engine.settled.clear()
    numbers = [each.number for each in record.events if isinstance(each, Traded) and each.symbol == isin]
    numbers += [each.trade_back for each in record.events if isinstance(each, Remedied) and each.trade_back]
    engine.floor.trade_count = numbers[0] - 1 if numbers else engine.floor.trade_count
    events: list[Event] = [
        each for each in engine.run(record.at_us, record.command) if not isinstance(each, Rejected | DayEnded)
    ]
    has_changed = events or isin in engine.settled or isinstance(record.command, ReleaseBook)
    return Step(record, events) if has_changed else None


def present_book(isin: str) -> Book | None:
    partition = Instrument.objects.filter(isin=isin).values_list("partition", flat=True).first() or 0
    engine, seq = starting_point(partition, Q(), lambda listing: listing.symbol == isin)
    for record in _records_of(isin, seq):
        _run(engine, isin, record)
    return engine.books.get(isin)


def past_book(isin: str, seq: int) -> PastBook:
    engine, start = starting_point(
        partition_of(seq),
        Q(day__lt=journal.day_of(seq)) | Q(is_baseline=True, seq__lte=seq),
        lambda listing: listing.symbol == isin,
    )
    steps = filter(None, (_run(engine, isin, record) for record in _records_of(isin, start, seq)))
    before = deque(steps, STEPS_AROUND)
    book = snapshot.load(snapshot.dump(engine)).books.get(isin)
    later = filter(None, (_run(engine, isin, record) for record in _records_of(isin, seq)))
    return PastBook(book, list(before), list(islice(later, STEPS_AROUND)))
