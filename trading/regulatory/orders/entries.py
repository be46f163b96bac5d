"""The journal's rows, as stored. Nothing is run again, so any engine version's can be read."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple, get_args

import msgspec
from django.db.models import Q

from portal.rulebook.calendars import ONE_DAY, local_moment, to_microseconds
from trading.engine.commands import Command
from trading.engine.events import Event
from trading.partitions.queries import running
from trading.sequencer import journal
from trading.sequencer.journal import JournalError
from trading.sequencer.models import JournalEntry
from trading.sequencer.numbering import partition_of

INSTANT = timedelta(microseconds=1)
_command: msgspec.json.Decoder[Command] = msgspec.json.Decoder(Command)
_events = msgspec.json.Decoder(list[Event])
COMMANDS, EVENTS = ({kind.__struct_config__.tag for kind in get_args(union)} for union in (Command, Event))


class Stored(NamedTuple):
    seq: int
    at_us: int
    events: list[Event]
    command_text: str

    def command(self) -> Command | None:
        """None for a kind that this version does not have."""
        try:
            return _command.decode(self.command_text)
        except msgspec.ValidationError as error:
            if msgspec.json.decode(self.command_text).get("op") in COMMANDS:
                raise JournalError(f"Journal entry {self.seq} cannot be read: {error}.") from error
            return None


def _known_events(seq: int, text: str) -> list[Event]:
    try:
        return _events.decode(text)
    except msgspec.ValidationError:
        known: list[Any] = [each for each in msgspec.json.decode(text) if each.get("event") in EVENTS]
    try:
        return msgspec.convert(known, list[Event])
    except msgspec.ValidationError as error:
        raise JournalError(f"Journal entry {seq} cannot be read: {error}.") from error


class Span(NamedTuple):
    starts: datetime
    # One for each partition.
    parts: list[range]

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))


def between(starts: datetime, ends: datetime) -> Span:
    """The entries from one moment until before another, as far as they have gone."""
    moments = (starts - INSTANT, ends - INSTANT)
    return Span(starts, [range(*(journal.seq_at(number, at) + 1 for at in moments)) for number in running()])


def span_of(first_day: date, last_day: date) -> Span:
    return between(local_moment(first_day), local_moment(last_day + ONE_DAY))


def read(span: Span, only: Q | None = None) -> Iterator[list[Stored]]:
    """In pages, oldest first."""
    journals = (
        journal.pages(partition_of(part.start), after=part.start - 1, until=part[-1], only=only)
        for part in span.parts
        if part
    )
    for page in journal.by_time(journals):
        yield [_stored(entry) for entry in page]


def _stored(entry: JournalEntry) -> Stored:
    journal.check_format(entry)
    return Stored(entry.seq, to_microseconds(entry.at), _known_events(entry.seq, entry.events), entry.command)
