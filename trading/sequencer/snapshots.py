"""Stored engine states, which keep a restart short."""

import gc
import hashlib
import zlib

import msgspec
from django.db.models import Exists, OuterRef, QuerySet

from portal.rulebook.calendars import from_microseconds, local_date
from trading.engine import ENGINE_VERSION, snapshot
from trading.engine.engine import Engine
from trading.engine.state import SavedEngine
from trading.sequencer.journal import JournalError
from trading.sequencer.models import Snapshot

KEPT = 3


def _dump(engine: Engine) -> bytes:
    """Trading waits for this. Its many short-lived records would set off collections that double the wait."""
    gc.disable()
    try:
        return snapshot.dump(engine)
    finally:
        gc.enable()


def save(partition: int, seq: int, engine: Engine, *, is_baseline: bool = False) -> None:
    state = zlib.compress(_dump(engine), 1)
    content = {
        "state": state,
        "sha256": hashlib.sha256(state).hexdigest(),
        "day": local_date(from_microseconds(engine.now_us)),
    }
    Snapshot.objects.update_or_create(
        partition=partition,
        seq=seq,
        engine_version=ENGINE_VERSION,
        defaults=content,
        create_defaults=content | {"is_baseline": is_baseline},
    )
    later_that_day = Snapshot.objects.filter(partition=partition, day=OuterRef("day"), seq__gt=OuterRef("seq"))
    spare = Snapshot.objects.filter(Exists(later_that_day), partition=partition, is_baseline=False)
    spare.exclude(pk__in=newest_first(partition).values("pk")[:KEPT]).delete()


def newest_first(partition: int) -> QuerySet[Snapshot]:
    return Snapshot.objects.filter(partition=partition).defer("state").order_by("-seq", "-engine_version")


def state_of(stored: Snapshot) -> bytes | None:
    """None if it is damaged."""
    state = bytes(stored.state)
    return zlib.decompress(state) if hashlib.sha256(state).hexdigest() == stored.sha256 else None


class _Heading(msgspec.Struct):
    format: int


def read(stored: Snapshot, state: bytes) -> SavedEngine:
    if (found := msgspec.json.decode(state, type=_Heading).format) > snapshot.SNAPSHOT_FORMAT:
        raise JournalError(f"Snapshot {stored} has format {found}. Upgrade this release to open it.")
    return snapshot.read(state)
