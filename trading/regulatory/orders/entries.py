"""The journal's rows, as stored. Nothing is run again, so any engine version's can be read."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple, get_args

import msgspec
from django.db.models import Q

from portal.rulebook.calendars import ONE_DAY, local_moment, to_microseconds
from trading.engine.commands import Command
from trading.engine.events import Event
from trading.replay.past_book import seq_at
from trading.replay.source import entries
from trading.sequencer.journal import PAGE, JournalError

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


def span_of(first_day: date, last_day: date) -> range:
    """The entries of some days, as far as they have gone."""
    before, last = (seq_at(local_moment(day) - timedelta(microseconds=1)) for day in (first_day, last_day + ONE_DAY))
    return range(before + 1, last + 1)


def pages_of(span: range) -> Iterator[range]:
    return (span[start : start + PAGE] for start in range(0, len(span), PAGE))


def read(page: range, only: Q | None = None) -> Iterator[Stored]:
    rows = entries().filter(only or Q(), seq__gte=page.start, seq__lt=page.stop)
    for seq, at, events, command in rows.values_list("seq", "at", "events", "command"):
        yield Stored(seq, to_microseconds(at), _known_events(seq, events), command)
