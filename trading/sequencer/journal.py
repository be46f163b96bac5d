"""The journal: each command with its events, in order, hashed into a chain."""

import hashlib
import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, groupby, islice
from typing import cast

import msgspec
from django.db import connection
from django.db.models import BigIntegerField, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from portal.rulebook.calendars import ONE_DAY, from_microseconds, local_date, local_moment, to_microseconds
from trading.engine import ENGINE_VERSION
from trading.engine.commands import Command
from trading.engine.events import Event
from trading.sequencer.models import JournalDay, JournalEntry, Partition
from trading.sequencer.numbering import origin, partition_of

PAGE = 2000
DECODED = ("seq", "at", "format", "actor_id", "command", "events")
NO_DAY = date(1970, 1, 1)
# Raise it with any change to a row's columns, its hash, or the meaning of a stored command or event.
JOURNAL_FORMAT = 1
COLUMNS = "partition, seq, at, format, engine_version, actor_id, command, events, link"

_commands: msgspec.json.Decoder[Command] = msgspec.json.Decoder(Command)
_events = msgspec.json.Decoder(list[Event])


class JournalError(Exception):
    """The journal cannot be trusted or continued. The message says where, for the operator."""


@dataclass(frozen=True, slots=True)
class Record:
    seq: int
    at_us: int
    actor_id: int | None
    command: Command
    events: list[Event]

    @property
    def at(self) -> datetime:
        return from_microseconds(self.at_us)


def _link(previous: str, *columns: object) -> str:
    return hashlib.sha256("\n".join([previous, *map(str, columns)]).encode()).hexdigest()


def append(partition: int, records: Sequence[Record], link: str, *, day: date | None = None) -> str:
    """Write records after the row whose hash is `link` and whose day is `day`, and give the last one's hash."""
    if records and local_date(records[-1].at) != day:
        for each, its_own in groupby(records, lambda record: local_date(record.at)):
            _open_day(partition, each, next(its_own).seq)
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {JournalEntry._meta.db_table} ({COLUMNS}) FROM STDIN") as copy,
    ):
        for record in records:
            texts = (msgspec.json.encode(record.command).decode(), msgspec.json.encode(record.events).decode())
            link = _link(link, partition, record.seq, record.at_us, ENGINE_VERSION, record.actor_id, *texts)
            copy.write_row(
                (partition, record.seq, record.at, JOURNAL_FORMAT, ENGINE_VERSION, record.actor_id, *texts, link)
            )
    return link


def _open_day(partition: int, day: date, first_seq: int) -> None:
    if JournalDay.objects.get_or_create(partition=partition, day=day, defaults={"first_seq": first_seq})[1]:
        with connection.cursor() as cursor:
            cursor.execute("SELECT open_journal_day(%s, %s, %s)", [day, local_moment(day), local_moment(day + ONE_DAY)])


def of_day(partition: int, day: date) -> QuerySet[JournalEntry]:
    within = {"at__gte": local_moment(day), "at__lt": local_moment(day + ONE_DAY)}
    return JournalEntry.objects.filter(partition=partition, **within).order_by("seq")


def _days(partition: int) -> QuerySet[JournalDay]:
    return JournalDay.objects.filter(partition=partition).order_by("first_seq")


def day_of(seq: int) -> date:
    """Of the last entry up to this number. Before a partition's first, it is a day on which nothing happened."""
    start = _days(partition_of(seq)).filter(first_seq__lte=seq).last()
    return start.day if start else NO_DAY


def seq_at(partition: int, moment: datetime) -> int:
    """Of the last entry by then. Times never fall along a journal, so its own index finds this."""
    start = _days(partition).filter(day__lte=local_date(moment)).last()
    if start is None:
        return origin(partition)
    seqs = of_day(partition, start.day).values_list("seq", flat=True)
    low, high = start.first_seq - 1, seqs.last() or 0
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if seqs.filter(seq=middle, at__lte=moment).exists() else (low, middle - 1)
    return low


def entry_at(seq: int) -> JournalEntry | None:
    return of_day(partition_of(seq), day_of(seq)).filter(seq=seq).first()


def command_at(partition: int, seq: int) -> Command:
    return _commands.decode(of_day(partition, day_of(seq)).get(seq=seq).command)


def check_format(entry: JournalEntry) -> None:
    if entry.format > JOURNAL_FORMAT:
        raise JournalError(f"Journal entry {entry} has format {entry.format}. Upgrade this release to read it.")


def decode(entry: JournalEntry) -> Record:
    check_format(entry)
    try:
        command, events = _commands.decode(entry.command), _events.decode(entry.events)
    except msgspec.DecodeError as error:
        raise JournalError(f"Journal entry {entry} cannot be read: {error}.") from error
    return Record(entry.seq, to_microseconds(entry.at), entry.actor_id, command, events)


def pages(
    partition: int, *, after: int = 0, until: int | None = None, only: Q | None = None, bare: bool = False
) -> Iterator[list[JournalEntry]]:
    """A partition's entries in order, a day's table at a time. Bare ones are named tuples, which `decode` takes."""
    after, days = max(after, origin(partition)), _days(partition)
    first = days.filter(first_seq__lte=after + 1).reverse().values("first_seq")[:1]
    days = days.filter(first_seq__gte=Coalesce(Subquery(first), 0, output_field=BigIntegerField()))
    bound = Q() if until is None else Q(seq__lte=until)
    for day in list((days if until is None else days.filter(first_seq__lte=until)).values_list("day", flat=True)):
        found = of_day(partition, day).filter(bound, only or Q())
        if bare:
            found = cast(QuerySet[JournalEntry], found.values_list(*DECODED, named=True))
        while page := list(found.filter(seq__gt=after)[:PAGE]):
            yield page
            after = page[-1].seq
            if len(page) < PAGE:
                break


def by_time(journals: Iterable[Iterable[list[JournalEntry]]]) -> Iterator[list[JournalEntry]]:
    """Several partitions' pages as one history. A book is adopted later than it was released, so that order holds."""
    merged = heapq.merge(*(chain.from_iterable(each) for each in journals), key=lambda entry: entry.at)
    while page := list(islice(merged, PAGE)):
        yield page


@dataclass
class Chain:
    """Reads stored rows in order, checking each against the one before."""

    seq: int = 0
    link: str = ""

    def read(self, entry: JournalEntry) -> Record:
        check_format(entry)
        at_us = to_microseconds(entry.at)
        content = (entry.engine_version, entry.actor_id, entry.command, entry.events)
        self.seq, self.link = self.seq + 1, _link(self.link, entry.partition, entry.seq, at_us, *content)
        if entry.seq != self.seq:
            raise JournalError(f"Journal entry {entry.partition}/{self.seq} is missing.")
        if entry.link != self.link:
            raise JournalError(f"Journal entry {entry} was altered.")
        return decode(entry)

    def check_end(self, partition: Partition) -> None:
        if (self.seq, self.link) != (partition.last_seq, partition.last_link):
            raise JournalError(
                f"Journal {partition} ends at entry {self.seq}, and its head is at {partition.last_seq}."
            )
