"""Where a replay starts, and the journal's records from there. Nothing here writes."""

from collections.abc import Callable, Iterator

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from trading.engine import ENGINE_VERSION, snapshot
from trading.engine.commands import ListInstrument
from trading.engine.engine import Engine
from trading.sequencer import journal, snapshots
from trading.sequencer.journal import Record
from trading.sequencer.models import PARTITION, JournalEntry


def entries() -> QuerySet[JournalEntry]:
    return JournalEntry.objects.filter(partition=PARTITION).order_by("seq")


def starting_point(usable: Q, keeps: Callable[[ListInstrument], bool]) -> tuple[Engine, int]:
    """The newest usable snapshot, with only some of its books, and the entry that it follows."""
    for stored in snapshots.newest_first(PARTITION).filter(usable):
        if (data := snapshots.state_of(stored)) is not None:
            state = snapshot.read(data)
            state.books = [each for each in state.books if keeps(each.listing)]
            return snapshot.restore(state), stored.seq
    return Engine(), 0


def records(found: QuerySet[JournalEntry], after: int) -> Iterator[Record]:
    while page := list(found.filter(seq__gt=after)[: journal.PAGE]):
        for entry in page:
            if entry.engine_version != ENGINE_VERSION:
                raise ValidationError(
                    _("That time was run by another version of the engine, and only it can replay it.")
                )
            yield journal.decode(entry)
        after = page[-1].seq
