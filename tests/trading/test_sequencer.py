import threading
from datetime import timedelta

import pytest
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import F
from django.db.models.functions import Now
from redis import RedisError

from portal import valkey
from tests.concurrency import at_once, tamper
from tests.conftest import SequencerThread
from tests.factories import code_of, make_instrument, make_member
from tests.support import eventually
from trading.engine import ENGINE_VERSION
from trading.engine.commands import NewOrder, Origin
from trading.models import DayPrice, JournalEntry, MarketDay, Order, Partition, Snapshot, Trade
from trading.orders.projection import Changes
from trading.sequencer import checked_replay, journal, leadership, mailbox, recovery, service, snapshots
from trading.sequencer import sequencer as leader
from trading.sequencer.journal import JournalError
from trading.sequencer.leadership import Candidate, LostLeadership
from trading.sequencer.mailbox import Envelope, now_ms
from trading.sequencer.rebuild import rebuild_tables
from trading.sequencer.verification import verify_journal


@pytest.fixture
def history(floor, sequencer):
    """A stopped venue with a trade, a resting order, a refusal and a snapshot."""
    floor.bea.order("s", "sell", 300, "10.00")
    floor.ada.order("odd", "buy", 1, "10.00")
    floor.ada.order("b", "buy", 100, "10.00")
    sequencer.stop()
    assert verify_journal().problems == []
    return floor


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE trading_journalentry SET command = replace(command, '\"qty\":1,', '\"qty\":2,')",
        "UPDATE trading_journalentry SET events = replace(events, '\"qty\":100', '\"qty\":200')",
        "UPDATE trading_journalentry SET events = 'nonsense' WHERE seq = 3",
        "UPDATE trading_journalentry SET actor_id = NULL",
        "UPDATE trading_journalentry SET at = at + interval '1 second' WHERE seq = 2",
        "UPDATE trading_journalentry SET engine_version = 0",
        "DELETE FROM trading_journalentry WHERE seq = 3",
        "DELETE FROM trading_journalentry WHERE seq = (SELECT max(seq) FROM trading_journalentry)",
        "UPDATE trading_trade SET price = 11",
        "UPDATE trading_order SET open_qty = 100 WHERE open_qty > 0",
        "DELETE FROM trading_fill WHERE side = 'buy'",
        "INSERT INTO trading_marketday VALUES ('AIM/2026-01-02', 'AIM', '2026-01-02', now())",
        "UPDATE trading_booksummary SET best_ask = 9",
        "UPDATE trading_snapshot SET state = 'x'",
    ],
)
def test_verify_finds_an_alteration(history, sql):
    tamper(sql)
    assert verify_journal().problems


@pytest.mark.parametrize("sql", ["UPDATE %s SET actor_id = NULL", "DELETE FROM %s", "TRUNCATE %s"])
def test_the_database_refuses_to_change_the_journal(venue, sql):
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql % JournalEntry._meta.db_table)


def test_the_tables_are_rebuilt_from_the_journal(history):
    tamper("UPDATE trading_trade SET price = 11")
    tamper("DELETE FROM trading_order")
    rebuild_tables()
    assert verify_journal().problems == []
    assert (Order.objects.count(), Trade.objects.get().price) == (2, 10)


def test_tables_are_not_rebuilt_under_a_running_sequencer(floor):
    with pytest.raises(JournalError, match="running"):
        rebuild_tables()


@pytest.mark.parametrize("sql", [None, "DELETE FROM trading_snapshot", "UPDATE trading_snapshot SET state = 'x'"])
def test_a_restart_keeps_the_book_with_a_snapshot_or_without(history, sequencer, sql):
    if sql:
        tamper(sql)
    sequencer.start()
    assert history.ada.order("more", "buy", 300).json()["filled_qty"] == 200
    assert history.ada.order("b", "buy", 100, "10.00").status_code == 200


def test_recovery_refuses_an_altered_journal(history):
    tamper("DELETE FROM trading_snapshot")
    tamper("UPDATE trading_journalentry SET actor_id = NULL")
    with pytest.raises(JournalError, match="altered"):
        recovery.recover(Partition.objects.get(), lambda: None)


def test_after_a_stop_each_missed_day_is_closed_in_order(history, sequencer, venue_time):
    venue_time.set("2026-03-09T10:00:00")
    sequencer.start()
    assert [day.day.day for day in MarketDay.objects.filter(market="AIM").order_by("ended_at")] == [2, 3, 4, 5, 6]
    assert Order.objects.get(client_id="s").status == "expired"
    assert [price.volume for price in DayPrice.objects.order_by("day")] == [100, 0, 0, 0, 0]
    times = list(JournalEntry.objects.order_by("seq").values_list("at", flat=True))
    assert times == sorted(times)


def test_a_failed_commit_is_forgotten(floor, monkeypatch):
    floor.bea.order("s", "sell", 100, "10.00")

    def fail(changes):
        monkeypatch.setattr(Changes, "store", store)
        raise DatabaseError("the disk is full")

    store = Changes.store
    monkeypatch.setattr(Changes, "store", fail)
    assert floor.ada.order("b", "buy", 100, "10.00").status_code == 503
    assert not Trade.objects.exists()
    eventually(mailbox.is_answering)
    again = floor.ada.order("b", "buy", 100, "10.00")
    assert (again.status_code, again.json()["filled_qty"]) == (201, 100)
    assert verify_journal().problems == []


def upgrade_engine(monkeypatch):
    for module in (journal, recovery, leader, snapshots, checked_replay):
        monkeypatch.setattr(module, "ENGINE_VERSION", ENGINE_VERSION + 1)


def test_a_new_engine_starts_from_a_snapshot_and_runs_only_its_own_commands_again(history, sequencer, monkeypatch):
    upgrade_engine(monkeypatch)
    sequencer.start()
    assert history.ada.order("more", "buy", 200).json()["filled_qty"] == 200
    sequencer.stop()
    findings = verify_journal()
    assert findings.problems == []
    assert ", 1 run again" in findings.checked[0]
    assert Snapshot.objects.get(is_baseline=True).engine_version == ENGINE_VERSION + 1


def test_a_new_engine_never_decides_an_older_ones_commands(history, monkeypatch):
    tamper("DELETE FROM trading_snapshot")
    upgrade_engine(monkeypatch)
    with pytest.raises(JournalError, match="Start the release that wrote it"):
        recovery.recover(Partition.objects.get(), lambda: None)


@pytest.fixture
def by_hand(committed_venue):
    """A leader whose turns the test takes itself, and an order to give it."""
    firm, instrument = make_member(), make_instrument()
    code = code_of(firm)
    order = NewOrder(
        "", "1:a", str(firm.pk), instrument.isin, "buy", "limit", 100, 10_000_000, "day", Origin(code, "client")
    )
    sequencer = leader.Sequencer(Candidate(0).try_to_lead())
    sequencer.process([])
    return sequencer, lambda wait_ms: Envelope("reply", now_ms() + wait_ms, firm.people.get().pk, order)


def test_a_command_that_waited_too_long_is_dropped(by_hand):
    sequencer, envelope = by_hand
    assert sequencer.process([envelope(-1)]).replies == [("reply", None)]
    assert not Order.objects.exists()
    sequencer.process([envelope(60_000)])
    assert Order.objects.count() == 1


def test_a_leader_of_an_old_epoch_cannot_write(by_hand):
    sequencer, envelope = by_hand
    entries = JournalEntry.objects.count()
    Partition.objects.update(epoch=F("epoch") + 1)
    with pytest.raises(LostLeadership):
        sequencer.process([envelope(60_000)])
    assert JournalEntry.objects.count() == entries


def test_a_standby_waits_for_a_live_leader_and_unseats_a_frozen_one(by_hand):
    standby = Candidate(0)
    Partition.objects.update(lease_until="2100-01-01T00:00Z")
    assert at_once(lambda: [standby.try_to_lead() for _ in range(3)]) == [[None] * 3]
    Partition.objects.update(lease_until="2000-01-01T00:00Z")
    (lease,) = at_once(lambda: eventually(standby.try_to_lead))
    assert lease.partition.epoch == 2
    with pytest.raises(DatabaseError):
        by_hand[0].lease.renew()
    connection.close()


def test_a_snapshot_is_announced_so_that_orders_wait_for_it(floor, monkeypatch):
    dump, lives = snapshots._dump, []

    def watched(engine):
        lives.append(valkey.client().pttl(mailbox._heartbeat(0)))
        return dump(engine)

    monkeypatch.setattr(snapshots, "_dump", watched)
    monkeypatch.setattr(leader, "SNAPSHOT_ENTRIES", 1)
    floor.ada.order("b", "buy", 100, "10.00")
    assert eventually(lambda: lives)[0] > mailbox.HEARTBEAT_MS


def test_a_standby_follows_the_journal_and_takes_over_without_a_snapshot(history, sequencer, monkeypatch):
    standby = recovery.Standby(0)
    standby.follow()
    sequencer.start()
    history.ada.order("more", "buy", 100)
    standby.follow()
    history.ada.order("last", "buy", 100, "9.90")
    sequencer.stop()
    monkeypatch.delattr(recovery, "_last_snapshot")
    lease = Candidate(0).try_to_lead()
    (book,) = leader.Sequencer(lease, standby.hand_over()).engine.books.values()
    lease.release()
    assert [[order.qty for order in side.orders()] for side in (book.bids, book.asks)] == [[100], [100]]


def test_a_leader_that_is_busy_for_longer_than_its_lease_is_not_unseated(by_hand, monkeypatch):
    monkeypatch.setattr(leadership, "LEASE", timedelta(seconds=0.3))
    Partition.objects.update(lease_until="2000-01-01T00:00Z")
    with by_hand[0].lease.kept_through_long_work():
        eventually(Partition.objects.filter(lease_until__gt=Now()).exists, "a renewal")


def test_a_leader_that_has_lost_valkey_gives_way_to_a_standby_that_has_not(floor, sequencer, monkeypatch):
    client, standby = valkey.client(), SequencerThread()

    def unless_the_leader():
        if threading.current_thread() is sequencer.thread:
            raise RedisError("Cut off")
        return client

    standby.start()
    try:
        monkeypatch.setattr(service, "CUT_OFF_SECONDS", 0.5)
        monkeypatch.setattr(valkey, "client", unless_the_leader)
        eventually(Partition.objects.filter(epoch__gt=1).exists, "the standby")
        eventually(lambda: floor.ada.order("b", "buy", 100, "10.00").status_code < 500, "an order")
        assert Order.objects.count() == 1
    finally:
        standby.stop()
