import pytest

from instruments.events import placement
from membership.measures.actions import suspend_member
from portal.outbox.events import is_effective
from portal.outbox.models import OutboxEvent
from tests.conftest import SequencerThread
from tests.factories import make_instrument
from tests.support import eventually
from tests.trading.floor import Floor
from trading.partitions.models import Move
from trading.sequencer import sequencer as leader
from trading.sequencer.leadership import ensure_partition
from trading.sequencer.verification import verify_journal


class TwoPartitions(Floor):
    """Its instrument is in the first partition, and `far` in the second."""

    def __init__(self, time, threads):
        super().__init__("AIM", time)
        self.threads = threads
        # The second starts late, so it learns of the members from the outbox's history.
        ensure_partition(1)
        threads[1].start()
        self.far = make_instrument(partition=1)
        self.catch_up()

    def order(self, trader, instrument, *terms, **more):
        return trader.order(*terms, isin=instrument.isin, **more)

    def move(self, instrument, target):
        return self.control.post("/partitions/moves/new/", instrument=instrument.isin, target=target)

    def suspend(self, trader):
        suspend_member(trader.firm.memberships.get(), ground="settlement", reason="A test.", actor=self.control.user)

    def await_moves(self):
        eventually(lambda: not Move.objects.filter(state="waiting").exists(), "the move")
        eventually(lambda: is_effective(OutboxEvent.objects.latest("pk").pk), "the adoption")


@pytest.fixture
def two(sequencer, venue_time, monkeypatch):
    monkeypatch.setattr(leader, "MOVE_SECONDS", 0)
    monkeypatch.setattr(placement, "_provider", lambda instruments: None)
    threads = [sequencer, SequencerThread(1)]
    try:
        yield TwoPartitions(venue_time, threads)
    finally:
        for each in threads:
            each.stop()
    assert verify_journal().problems == []
