from datetime import date

import pytest
from django.db import transaction

from instruments.models import Instrument
from portal import clock
from tests.access import visitors_of, wrongly_admitted
from tests.concurrency import tamper
from tests.factories import make_instrument, make_member, make_user, signed_in
from tests.partitions.routes import ROUTES
from tests.support import eventually, rome
from tests.trading.floor import fields
from trading.models import Fill, Move, Order, Trade
from trading.regulatory.cursors import take_new
from trading.regulatory.orders.entries import span_of
from trading.regulatory.orders.history import History
from trading.replay.past_book import past_book, present_book, seq_at
from trading.replay.rehearsing import compare
from trading.sequencer.numbering import origin
from trading.sequencer.rebuild import rebuild_tables
from trading.sequencer.verification import verify_journal
from trading.surveillance.detectors.job import catch_up, entries_unread

MONDAY, TUESDAY = date(2026, 3, 2), date(2026, 3, 3)


@transaction.atomic
def new_fills():
    return take_new("test", Fill.objects.all()).count()


def leave_orders(two, instrument):
    """Two offers at one price that last the week, the first of them partly filled."""
    for name in ("first", "second"):
        two.order(two.bea, instrument, name, "sell", 300, "10.00", validity="gtd", expires="2026-03-06")
    two.order(two.ada, instrument, "monday", "buy", 100)


@pytest.mark.parametrize(("source", "target"), [(0, 1), (1, 0)])
def test_a_book_moves_after_the_close_and_every_record_follows_it(two, source, target):
    instrument = two.far if source else two.instrument
    two.ada.isin, two.instrument = instrument.isin, instrument
    leave_orders(two, instrument)
    assert two.move(instrument, target).status_code == 200
    two.catch_up()
    assert Move.objects.get().state == "waiting"
    assert new_fills() == 2
    (seq_before,) = two.book("seq")

    two.clock("19:00:00")
    two.await_moves()
    instrument.save()
    assert Instrument.objects.get(pk=instrument.pk).partition == target
    two.threads[target].stop()
    two.threads[target].start()
    two.clock("2026-03-03T10:00:00")
    assert fields(two.ada.order("tuesday", "buy", 300), "filled_qty") == (300,)
    assert [two.bea.find(name)["filled_qty"] for name in ("first", "second")] == [300, 100]
    assert [each["id"] for each in two.ada.get(f"instruments/{instrument.isin}/trades/")["results"]] == [
        origin(target) + 2,
        origin(target) + 1,
        origin(source) + 1,
    ]
    assert two.book("seq")[0] > seq_before
    assert new_fills() == 4

    two.control.post(f"/trades/{origin(source) + 1}/cancel/", reason="A slip.")
    two.catch_up()
    assert Trade.objects.get(trade_date=MONDAY).is_cancelled

    instrument.refresh_from_db()
    monday = past_book(instrument.isin, seq_at(instrument, rome("2026-03-02T12:00"))).book
    assert [[each.qty for each in book.asks.orders()] for book in (monday, present_book(instrument.isin))] == [
        [200, 300],
        [200],
    ]
    history = History(Instrument.objects.all(), span_of(TUESDAY, TUESDAY))
    assert [step.open_qty for step in history.resting()] == [200, 300]
    steps = [step for _count, moments in history.pages() for each in moments for step in each.steps]
    assert [step.event for step in steps if step.order.client_id == "first"] == ["FILL", "TCAN"]
    catch_up()
    assert entries_unread() == 0
    rehearsal = compare(instrument.rules, TUESDAY)
    assert [each[instrument.isin].volume for each in (rehearsal.actual, rehearsal.rehearsed)] == [300, 300]

    for each in two.threads:
        each.stop()
    assert verify_journal().problems == []
    tamper("DELETE FROM trading_fill")
    rebuild_tables()


def test_a_book_waits_for_a_stopped_partition_and_then_meets_what_was_decided_meanwhile(two):
    leave_orders(two, two.instrument)
    two.order(two.ada, two.instrument, "short", "buy", 100, "9.00", validity="gtd", expires="2026-03-03")
    two.order(two.ada, two.instrument, "long", "buy", 100, "9.00", validity="gtd", expires="2026-03-06")
    two.move(two.instrument, 1)
    two.threads[1].stop()
    two.time.set("2026-03-02T19:00")
    eventually(Move.objects.filter(state="done").exists)
    assert verify_journal().problems == []
    two.suspend(two.bea)

    two.time.set("2026-03-04T10:00")
    two.threads[1].start()
    ends = dict(Order.objects.exclude(client_id="monday").values_list("client_id", "end_cause"))
    assert ends == {"first": "member_suspended", "second": "member_suspended", "short": "expired", "long": ""}
    assert two.book("phase") == ("continuous",)


def test_a_move_is_refused_with_its_reason_and_can_be_withdrawn(two):
    assert "already" in two.move(two.instrument, 0).text
    assert "No sequencer" in two.move(two.instrument, 2).text
    two.move(two.instrument, 1)
    assert "is waiting" in two.move(two.instrument, 1).text
    assert "Waits for the market to close" in signed_in(two.control.user).get("/partitions/").text
    assert two.control.post(f"/partitions/moves/{Move.objects.get().pk}/withdraw/").status_code == 200
    two.clock("19:00:00")
    two.catch_up()
    assert (Move.objects.get().state, Instrument.objects.get(pk=two.instrument.pk).partition) == ("withdrawn", 0)


def test_each_route_admits_only_its_roles(venue):
    move = Move.objects.create(
        instrument=make_instrument(), source=0, target=1, asked_by=make_user(), asked_at=clock.now()
    )
    assert wrongly_admitted(ROUTES, {"move": [move.pk]}, visitors_of(make_member())) == {}
