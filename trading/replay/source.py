"""Where a replay starts, and the journal's records from there. Nothing here writes."""

from collections.abc import Callable, Iterator

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from trading.engine import ENGINE_VERSION, snapshot
from trading.engine.commands import ListInstrument
from trading.engine.engine import Engine
from trading.sequencer import journal, snapshots
from trading.sequencer.journal import Record
from trading.sequencer.numbering import origin, partition_of


def starting_point(partition: int, usable: Q, keeps: Callable[[ListInstrument], bool]) -> tuple[Engine, int]:
    """The newest usable snapshot, with only some of its books, and the entry that it follows."""
    for stored in snapshots.newest_first(partition).filter(usable):
        if (data := snapshots.state_of(stored)) is not None:
            state = snapshots.read(stored, data)
            state.books = [each for each in state.books if keeps(each.listing)]
            return snapshot.restore(state), stored.seq
    return Engine(), origin(partition)


def records(after: int, until: int | None = None, only: Q | None = None) -> Iterator[Record]:
    for page in journal.pages(partition_of(after), after=after, until=until, only=only):
        for entry in page:
            if entry.engine_version != ENGINE_VERSION:
                raise ValidationError(
                    _("That time was run by another version of the engine, and only it can replay it.")
                )
            yield journal.decode(entry)
