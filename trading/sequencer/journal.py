"""The journal: each command with its events, in order, hashed into a chain."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import msgspec
from django.db import connection

from portal.rulebook.calendars import from_microseconds, to_microseconds
from trading.engine import ENGINE_VERSION
from trading.engine.commands import Command
from trading.engine.events import Event
from trading.sequencer.models import JournalEntry, Partition

PAGE = 2000
COLUMNS = "partition, seq, at, engine_version, actor_id, command, events, link"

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


def append(partition: int, records: Sequence[Record], link: str) -> str:
    """Write records after the row whose hash is `link`, and give the last one's."""
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {JournalEntry._meta.db_table} ({COLUMNS}) FROM STDIN") as copy,
    ):
        for record in records:
            texts = (msgspec.json.encode(record.command).decode(), msgspec.json.encode(record.events).decode())
            link = _link(link, partition, record.seq, record.at_us, ENGINE_VERSION, record.actor_id, *texts)
            copy.write_row((partition, record.seq, record.at, ENGINE_VERSION, record.actor_id, *texts, link))
    return link


def command_at(partition: int, seq: int) -> Command:
    return _commands.decode(JournalEntry.objects.get(partition=partition, seq=seq).command)


def decode(entry: JournalEntry) -> Record:
    try:
        command, events = _commands.decode(entry.command), _events.decode(entry.events)
    except msgspec.DecodeError as error:
        raise JournalError(f"Journal entry {entry} cannot be read: {error}.") from error
    return Record(entry.seq, to_microseconds(entry.at), entry.actor_id, command, events)


def pages(partition: int, *, after: int = 0) -> Iterator[list[JournalEntry]]:
    while page := list(JournalEntry.objects.filter(partition=partition, seq__gt=after).order_by("seq")[:PAGE]):
        yield page
        after = page[-1].seq


@dataclass
class Chain:
    """Reads stored rows in order, checking each against the one before."""

    seq: int = 0
    link: str = ""

    def read(self, entry: JournalEntry) -> Record:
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
            raise JournalError(f"The journal ends at entry {self.seq}, and its head is at {partition.last_seq}.")
