"""One book as it stood after any journal entry, with the steps before and after."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import islice

from django.db.models import Q

from portal.rulebook.calendars import local_date
from trading.engine import snapshot
from trading.engine.book import Book
from trading.engine.commands import MemberCommand, Tick
from trading.engine.engine import Engine
from trading.engine.events import DayEnded, Event, Rejected, Remedied, Traded
from trading.replay.source import entries, records, starting_point
from trading.sequencer.journal import Record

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


def seq_at(moment: datetime) -> int:
    """Of the last entry by then. Times never fall along the journal, so its own index finds this."""
    low, high = 0, entries().values_list("seq", flat=True).last() or 0
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if entries().filter(seq=middle, at__lte=moment).exists() else (low, middle - 1)
    return low


def _records_of(isin: str, after: int, until: Q) -> Iterator[Record]:
    """Books do not affect each other, except through a refusal. So a refused command is not run again."""
    is_of_another = Q(command__contains='"symbol":"') & ~Q(command__contains=f'"symbol":"{isin}"')
    for record in records(entries().filter(until).exclude(is_of_another), after):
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
    return Step(record, events) if events or isin in engine.settled else None


def present_book(isin: str) -> Book | None:
    engine, seq = starting_point(Q(), lambda listing: listing.symbol == isin)
    for record in _records_of(isin, seq, Q()):
        _run(engine, isin, record)
    return engine.books.get(isin)


def past_book(isin: str, seq: int) -> PastBook:
    entry = entries().filter(seq__lte=seq).last()
    day = local_date(entry.at) if entry else date.min
    engine, start = starting_point(
        Q(day__lt=day) | Q(is_baseline=True, seq__lte=seq), lambda listing: listing.symbol == isin
    )
    steps = filter(None, (_run(engine, isin, record) for record in _records_of(isin, start, Q(seq__lte=seq))))
    before = deque(steps, STEPS_AROUND)
    book = snapshot.load(snapshot.dump(engine)).books.get(isin)
    later = filter(None, (_run(engine, isin, record) for record in _records_of(isin, seq, Q())))
    return PastBook(book, list(before), list(islice(later, STEPS_AROUND)))
