"""Brings an engine back: the last good snapshot, then the rest of the journal."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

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
    # How far the engine has run.
    chain: journal.Chain = field(default_factory=journal.Chain)


def replay(engine: Engine, entry: JournalEntry, record: Record) -> None:
    if engine.run(record.at_us, record.command) != record.events:
        raise JournalError(f"Journal entry {entry} gives other events than those stored.")


def recover(partition: Partition, keep_alive: Callable[[], None], followed: Recovered | None = None) -> Recovered:
    """As far as the head that `partition` gives. What an earlier call gave is brought up to date, in place."""
    recovered = followed or _start(partition)
    chain = recovered.chain
    for page in journal.pages(partition.number, after=chain.seq, until=partition.last_seq):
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
    # What these books show was stored with their entries.
    recovered.engine.settled.clear()
    return recovered


def _start(partition: Partition) -> Recovered:
    recovered = _last_snapshot(partition)
    before = journal.entry_at(recovered.snapshot_seq)
    recovered.chain = journal.Chain(recovered.snapshot_seq, before.link if before else "")
    return recovered


class Standby:
    """Follows a partition's journal, so that taking over needs only its last few entries."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.followed: Recovered | None = None
        self.may_follow = True

    def follow(self) -> None:
        partition = Partition.objects.get(pk=self.number)
        if self.may_follow and (self.followed is None or self.followed.chain.seq != partition.last_seq):
            try:
                self.followed = recover(partition, lambda: None, self.hand_over())
            except JournalError as error:
                logger.error("This standby cannot follow, and will start from a snapshot if it has to lead: %s", error)
                self.may_follow = False

    def hand_over(self) -> Recovered | None:
        """Once, since whatever fails while it is in use leaves it half way."""
        followed, self.followed = self.followed, None
        return followed


def _last_snapshot(partition: Partition) -> Recovered:
    for stored in _newest_first(partition):
        if stored.engine_version > ENGINE_VERSION:
            raise JournalError(f"Snapshot {stored} is from a newer engine. Upgrade this release to open it.")
        if (state := snapshots.state_of(stored)) is not None:
            return Recovered(snapshot.restore(snapshots.read(stored, state)), stored.seq, stored.engine_version)
        logger.warning("Snapshot %s is damaged, so an older one is used.", stored)
    return Recovered(Engine(), origin(partition.number))


def _newest_first(partition: Partition) -> Iterator[Snapshot]:
    """One is kept for each day, and as a rule only the first is wanted."""
    stored = snapshots.newest_first(partition.number).filter(seq__lte=partition.last_seq)
    yield from stored[:1]
    yield from stored[1:]
