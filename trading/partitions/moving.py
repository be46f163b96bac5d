"""What a sequencer does to carry out the moves of its own books. It never waits for a lock."""

from instruments.models import Instrument
from portal.audit.actions import record
from portal.outbox import events as outbox
from trading.engine import handover
from trading.engine.commands import AdoptBook
from trading.engine.engine import Engine
from trading.partitions.events import BookHandedOver
from trading.partitions.models import Move
from trading.sequencer.journal import Record

MOST_AT_ONCE = 500


def due(engine: Engine, partition: int, now_us: int) -> list[int]:
    waiting = Move.objects.filter(state=Move.State.WAITING, source=partition).order_by("pk")
    books = ((pk, engine.books.get(isin)) for pk, isin in waiting.values_list("pk", "instrument__isin"))
    return [pk for pk, book in books if book is None or handover.may_leave(book, now_us)][:MOST_AT_ONCE]


def lock(keys: list[int], outbox_position: int) -> list[Move]:
    """None while anyone is publishing, or has published what the sequencer has yet to read."""
    found = Move.objects.filter(pk__in=keys, state=Move.State.WAITING).select_related("instrument").order_by("pk")
    moves = list(found.select_for_update(skip_locked=True, no_key=True))
    return moves if outbox.lock_at_end(outbox_position) else []


def hand_over(move: Move, adoption: AdoptBook, release: Record) -> None:
    move.event = outbox.publish([BookHandedOver(move.target, release.at_us, adoption)], actor=move.asked_by)
    move.state, move.seq, move.moved_at = Move.State.DONE, release.seq, release.at
    move.save()
    Instrument.objects.filter(isin=move.instrument_id).update(partition=move.target)
    record("instrument.moved", move.instrument, actor=None, source=move.source, target=move.target)


def lapse(move: Move) -> None:
    move.state = Move.State.LAPSED
    move.save()
