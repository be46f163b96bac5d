"""Eight faults that other matching engines have shipped."""

import msgspec
import pytest

from portal.rulebook.calendars import to_microseconds
from portal.rulebook.markets import all_markets
from tests.support import rome
from tests.trading.engine.desk import Desk, refusal
from trading.engine import snapshot
from trading.engine.commands import ChangeTerms, Command, ListInstrument, NewOrder, SetMember, Terms
from trading.engine.engine import Engine
from trading.timetable import due_commands


@pytest.mark.rule("AIM 2025", "AIM 2041")
@pytest.mark.parametrize(("id", "price", "at"), [("b1", "10.20", "10.10"), ("s1", "9.80", "9.90")])
@pytest.mark.parametrize("more", [{}, {"type": "iceberg", "peak": 400}])
def test_a_change_of_price_that_crosses_the_book_trades(id, price, at, more):
    desk = Desk()
    desk.order("b1", 1000, "9.90", **more)
    desk.order("s1", 1000, "10.10", **more)
    desk.play(op="modify", id=id, price=price)
    assert {trade[:3] for trade in desk.trades} == {("b1", "s1", at)}
    state = desk.state()
    assert (state["bids"], state["asks"], desk.cancelled) == ([], [], {})


@pytest.mark.rule("AIM 2040.1")
@pytest.mark.parametrize(
    ("id", "other", "prices"), [("b", "s", ("10.00", "10.01", "10.02")), ("s", "b", ("10.02", "10.01", "10.00"))]
)
@pytest.mark.parametrize(("validity", "filled"), [("ioc", 2), ("fok", 0)])
def test_an_immediate_order_stops_at_its_limit(id, other, prices, validity, filled):
    desk = Desk()
    for price in prices:
        desk.order(other + price, 100, price)
    desk.order(id, 300, "10.01", validity=validity)
    assert tuple(trade[2] for trade in desk.trades) == prices[:filled]
    assert desk.cancelled == {id: (300 - 100 * filled, "unfilled")}


@pytest.mark.rule("AIM 2042", "AIM 2036")
@pytest.mark.parametrize("at", ["08:30:00", "10:00:00"])
def test_a_partly_filled_order_keeps_its_place(at):
    desk = Desk(at)
    desk.order("b1", 300, "10.00")
    desk.order("b2", 100, "10.00")
    desk.order("s1", 100, "10.00")
    desk.clock("11:00:00")
    desk.order("s2", 300, "10.00")
    assert [(buy, qty) for buy, _, _, qty in desk.trades] == [("b1", 100), ("b1", 200), ("b2", 100)]


@pytest.mark.rule("AIM 2025")
@pytest.mark.parametrize("gone", ["b1", "b2", "b3"])
def test_a_new_order_does_not_take_a_cancelled_ones_place(gone):
    desk, ids = Desk(), ["b1", "b2", "b3"]
    for id in ids:
        desk.order(id, 100, "10.00")
    desk.play(op="cancel", id=gone)
    desk.order("b4", 100, "10.00")
    desk.order("s1", 400, "10.00")
    assert [trade[0] for trade in desk.trades] == [id for id in ids if id != gone] + ["b4"]


@pytest.mark.rule("AIM 2040")
@pytest.mark.parametrize(
    ("first", "own_price", "reachable"),
    [
        ({}, "10.00", 1000),
        ({}, "10.01", 1000),
        ({"type": "iceberg", "peak": 400}, "10.00", 400),
        ({"type": "iceberg", "peak": 400}, "10.01", 1000),
    ],
)
def test_fill_or_kill_counts_nothing_from_its_own_order_on(first, own_price, reachable):
    desk = Desk()
    desk.play(op="member", member="A", self_match_prevention=True)
    desk.order("s1", 1000, "10.00", **first)
    desk.order("s2", 1000, own_price, member="A")
    desk.order("s3", 1000, "10.01")
    before = desk.state()
    desk.order("b1", reachable + 100, "10.01", validity="fok")
    assert (desk.trades, desk.state(), desk.cancelled["b1"][0]) == ([], before, reachable + 100)
    desk.order("b2", reachable, "10.01", validity="fok")
    assert sum(trade[3] for trade in desk.trades) == reachable


@pytest.mark.rule("AIM 2027", "AIM 2029", "AIM 2044", "AIM 6010.3")
@pytest.mark.parametrize("source", ["journal", "snapshot"])
@pytest.mark.parametrize("until", ["2026-03-02T11:00:00", "2026-03-03T11:00:00"])
def test_a_replay_remembers_a_changed_lot_and_limits(source, until):
    live, journal = Engine(), []

    def record(at_us, command):
        journal.append((at_us, msgspec.json.encode(command)))
        live.run(at_us, command)

    def send(at, command):
        at_us = to_microseconds(rome(at))
        for due in due_commands(live, [all_markets()["AIM"]], at_us, str):
            record(*due)
        record(at_us, command)

    changed = Terms("share", 250, tick_band="D", order_limit_bp=2000, dynamic_limit_bp=100)
    send("2026-03-02T07:00:00", ListInstrument("X", "AIM", 10_000_000, Terms("share", 100, tick_band="D")))
    send("2026-03-02T10:00:00", ChangeTerms("X", changed))
    send(until, SetMember("AIM", "A", [""]))
    if source == "snapshot":
        engine = snapshot.load(snapshot.dump(live))
    else:
        engine = Engine()
        for at_us, row in journal:
            engine.run(at_us, msgspec.json.decode(row, type=Command))

    def order(side, qty, price):
        return engine.apply(NewOrder(side, side, "A", "X", side, "limit", qty, price))[-1]

    assert order("buy", 100, 10_000_000).rule == "AIM 2027"
    assert order("buy", 250, 12_010_000).rule == "AIM 2029"
    order("sell", 250, 10_110_000)
    assert order("buy", 250, 10_110_000).phase == "volatility_auction"


@pytest.mark.rule("AIM 2024")
@pytest.mark.parametrize("at", ["08:30:00", "10:00:00"])
@pytest.mark.parametrize(("type", "price"), [("stop", None), ("stop_limit", "10.00")])
@pytest.mark.parametrize("id", ["b1", "s1"])
def test_a_sleeping_stop_can_be_cancelled(at, type, price, id):
    desk = Desk(at)
    desk.order(id, 100, price, type=type, stop_price="10.00")
    assert refusal(desk.play(op="cancel", id=id)) is None
    desk.clock("11:00:00")
    desk.trade(100, "10.00")
    assert [event["event"] for event in desk.events if event.get("id") == id] == ["accepted", "cancelled"]


@pytest.mark.rule("AIM 2037", "AIM Sec.202.1")
@pytest.mark.parametrize("at", ["08:30:00", "09:02:00", "17:31:00", "17:36:00"])
@pytest.mark.parametrize(
    ("more", "day"), [({}, "2026-03-02"), ({"validity": "gtd", "expires": "2026-03-03"}, "2026-03-03")]
)
def test_an_order_entered_in_an_auction_expires(at, more, day):
    # A cross beyond the static limit keeps the book in one auction after another, until it is cancelled.
    desk = Desk("08:00:00")
    desk.order("b0", 100, "12.00")
    desk.order("s0", 100, "12.00")
    desk.clock(at)
    desk.play(op="cancel", id="s0")
    desk.order("b1", 100, "9.00", **more)
    desk.order("b2", 100, type="market_to_limit", **more)
    desk.order("b3", 100, type="stop", stop_price="11.00", **more)
    events = desk.clock("2026-03-04T07:00:00")
    expired = {event["id"]: event["at"][:10] for event in events if event.get("cause") == "expired"}
    assert expired == {"b0": "2026-03-02", "b1": day, "b2": day, "b3": day}


@pytest.mark.rule("AIM 2023", "AIM 2035")
@pytest.mark.parametrize("seed", [None, 1])
def test_icebergs_leave_no_cross_after_an_auction(seed):
    desk = Desk(seed=seed)
    desk.order("s1", 2000, "10.60", type="iceberg", peak=400)
    desk.order("s2", 2000, "10.70", type="iceberg", peak=400)
    desk.order("b1", 3000, "10.70", type="iceberg", peak=500)
    desk.clock("10:06:00")
    assert desk.trades == [("b1", "s1", "10.70", 2000), ("b1", "s2", "10.70", 1000)]
    state = desk.state()
    assert (state["phase"], state["bids"], state["asks"]) == ("continuous", [], [["s2", "10.70", 400]])
