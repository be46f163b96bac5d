"""Brings an engine back: the last good snapshot, then the rest of the journal."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from trading.engine import ENGINE_VERSION, snapshot
from trading.engine.engine import Engine
from trading.sequencer import journal, snapshots
from trading.sequencer.journal import JournalError, Record
from trading.sequencer.models import JournalEntry, Partition, Snapshot
from trading.sequencer.numbering import origin

logger = logging.getLogger(__name__)


@dataclass
class Recovered:
    engine: Engine
    snapshot_seq: int = 0
    snapshot_version: int = ENGINE_VERSION


def replay(engine: Engine, entry: JournalEntry, record: Record) -> None:
    if engine.run(record.at_us, record.command) != record.events:
        raise JournalError(f"Journal entry {entry} gives other events than those stored.")


def recover(partition: Partition, keep_alive: Callable[[], None]) -> Recovered:
    recovered = _last_snapshot(partition.number)
    seq = recovered.snapshot_seq
    before = journal.entry_at(seq)
    chain = journal.Chain(seq, before.link if before else "")
    for page in journal.pages(partition.number, after=seq):
        for entry in page:
            if entry.engine_version != ENGINE_VERSION:
                # Recorded trades are facts, which another matcher must not decide again.
                raise JournalError(
                    f"Journal entry {entry} is from engine version {entry.engine_version}, this is version "
                    f"{ENGINE_VERSION}, and no snapshot follows it. Start the release that wrote it, and stop "
                    "it normally, which takes one."
                )
            replay(recovered.engine, entry, chain.read(entry))
        keep_alive()
    chain.check_end(partition)
    return recovered


def _last_snapshot(partition: int) -> Recovered:
    for stored in _newest_first(partition):
        if stored.engine_version > ENGINE_VERSION:
            raise JournalError(f"Snapshot {stored} is from a newer engine. Upgrade this release to open it.")
        if (state := snapshots.state_of(stored)) is not None:
            return Recovered(snapshot.restore(snapshots.read(stored, state)), stored.seq, stored.engine_version)
        logger.warning("Snapshot %s is damaged, so an older one is used.", stored)
    return Recovered(Engine(), origin(partition))


def _newest_first(partition: int) -> Iterator[Snapshot]:
    """One is kept for each day, and as a rule only the first is wanted."""
    stored = snapshots.newest_first(partition)
    yield from stored[:1]
    yield from stored[1:]
