"""Ordered delivery, once, of typed events from a lower app to each reader in a higher one."""

import time
from collections.abc import Sequence

import msgspec
from django.db import transaction
from django.db.models import Max, Min

from portal.accounts.models import User
from portal.database import lock_until_commit, try_lock_until_commit
from portal.language.phrases import ENGLISH, Phrase
from portal.outbox.models import Cursor, OutboxEvent


class Event(msgspec.Struct, frozen=True, tag=True, tag_field="kind"):
    """A subclass's name and fields are stored, so they are a format."""


def _english(value: object) -> str:
    if not isinstance(value, Phrase):
        raise TypeError(f"An event cannot hold {value!r}.")
    return value.said_in(ENGLISH)


@transaction.atomic
def publish(events: Sequence[Event], *, actor: User | None) -> int:
    """Store events and give the last one's id. Call it after taking every other lock."""
    # With this held, ids commit in order, so a reader's cursor never passes one that is yet to appear.
    lock_until_commit("outbox")
    rows = [
        OutboxEvent(kind=type(event).__name__, payload=msgspec.to_builtins(event, enc_hook=_english), actor=actor)
        for event in events
    ]
    return OutboxEvent.objects.bulk_create(rows)[-1].pk


def lock_at_end(position: int) -> bool:
    """Whether whatever this transaction publishes will come straight after a position. It does not wait."""
    return try_lock_until_commit("outbox") and not events_after(position, 1)


def events_after(position: int, count: int) -> list[OutboxEvent]:
    return list(OutboxEvent.objects.filter(pk__gt=position).order_by("pk")[:count])


def position_of(reader: str) -> int:
    return Cursor.objects.get_or_create(reader=reader)[0].position


def acknowledge(reader: str, position: int) -> None:
    Cursor.objects.filter(reader=reader).update(position=position)


def is_effective(event_id: int) -> bool:
    """Whether every reader has acted on an event."""
    return event_id <= (Cursor.objects.aggregate(slowest=Min("position"))["slowest"] or 0)


def wait_for_readers(seconds: float = 3) -> None:
    """For a job that publishes many events: orders queue behind them, so it must not run ahead of its readers."""
    last, deadline = OutboxEvent.objects.aggregate(last=Max("pk", default=0))["last"], time.monotonic() + seconds
    while not is_effective(last) and time.monotonic() < deadline:
        time.sleep(0.02)
