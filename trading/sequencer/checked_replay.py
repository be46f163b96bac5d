"""Runs one partition's whole journal again, and checks its chain, its snapshots and the books that it hands over."""

import msgspec

from trading.engine import ENGINE_VERSION, handover, snapshot
from trading.engine.commands import AdoptBook, ReleaseBook
from trading.engine.engine import Engine
from trading.engine.state import Handover
from trading.sequencer import journal, snapshots
from trading.sequencer.journal import JournalError, Record
from trading.sequencer.models import JournalEntry, Partition
from trading.sequencer.numbering import origin, place_of
from trading.sequencer.recovery import replay


class Replay:
    def __init__(self, partition: Partition, in_transit: dict[str, Handover | None], problems: list[str]) -> None:
        """`in_transit` is shared by every partition's replay. It has None for a book that an older engine released."""
        self.partition, self.in_transit, self.problems = partition, in_transit, problems
        self.chain = journal.Chain(origin(partition.number))
        self.replayed = 0
        mine = snapshots.newest_first(partition.number).filter(engine_version=ENGINE_VERSION)
        self.snapshots = {stored.seq: stored for stored in mine}
        # None while reading the history of an older engine, whose events are facts and are not decided again.
        self.engine: Engine | None = Engine()

    def read(self, entry: JournalEntry) -> Record:
        record = self.chain.read(entry)
        self._follow_move(entry, record)
        if entry.engine_version != ENGINE_VERSION:
            self.engine = None
        elif self.engine is None:
            raise JournalError(f"Journal entry {entry} follows a change of engine, and no snapshot marks it.")
        else:
            replay(self.engine, entry, record)
            self.replayed += 1
        if stored := self.snapshots.pop(entry.seq, None):
            state = snapshots.state_of(stored)
            if state is not None and self.engine is None:
                self.engine = snapshot.load(state)
            elif state is None or self.engine is None or not _is_state_of(self.engine, state):
                self.problems.append(f"Snapshot {stored} differs from the journal.")
        return record

    def summary(self) -> str:
        name = f"Journal of partition {self.partition}" if self.partition.number else "Journal"
        head = self.chain.link or "none"
        return f"{name}: {place_of(self.chain.seq)} entries, {self.replayed} run again; head {head}"

    def _follow_move(self, entry: JournalEntry, record: Record) -> None:
        command = record.command
        if isinstance(command, ReleaseBook):
            book = self.engine.books.get(command.symbol) if self.engine else None
            self.in_transit[command.symbol] = None if book is None else handover.unpack(handover.pack(book))
        elif isinstance(command, AdoptBook) and (
            command.symbol not in self.in_transit
            or self.in_transit.pop(command.symbol) not in (None, handover.unpack(command))
        ):
            self.problems.append(f"Journal entry {entry} adopts another book than was released.")


def _is_state_of(engine: Engine, state: bytes) -> bool:
    try:
        return snapshot.read(state) == snapshot.read(snapshot.dump(engine))
    except msgspec.DecodeError:
        return False
