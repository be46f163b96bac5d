import pytest

from tests.trading.engine.desk import Desk, refusal
from trading.engine import snapshot
from trading.engine.commands import (
    CancelOrder,
    DelistInstrument,
    ModifyOrder,
    NewOrder,
    ResumeInstrument,
    SetMember,
    SuspendInstrument,
)
from trading.engine.events import Cancelled, PhaseChanged


@pytest.mark.rule("AIM Sec.203")
def test_a_price_off_the_tick_is_told_its_neighbours():
    assert Desk().order("b1", 100, "10.005") == [
        {
            "event": "reject",
            "id": "b1",
            "rule": "AIM Sec.203",
            "reason": "Price 10.005 is not a multiple of the 0.01 tick; try 10.00 or 10.01.",
        }
    ]


@pytest.mark.rule("AIM Sec.203")
@pytest.mark.parametrize(
    ("band", "on_tick", "off_tick"),
    [
        ("A", "0.0995", "0.0996"),
        ("A", "0.101", "0.1005"),
        ("B", "1.005", "1.002"),
        ("C", "2.005", "2.002"),
        ("D", "50.05", "50.02"),
        ("E", "200.1", "200.05"),
        ("F", "0.9999", "0.99995"),
        ("F", "50010", "50005"),
    ],
)
def test_ticks_follow_the_table(band, on_tick, off_tick):
    desk = Desk(tick_band=band, reference_price=on_tick, lot=1)
    assert refusal(desk.order("b1", 1, on_tick)) is None
    assert refusal(desk.order("b2", 1, off_tick)) == "AIM Sec.203"


@pytest.mark.rule("AIM 2029", "AIM-2009 Art.12")
@pytest.mark.parametrize(("kind", "highest"), [("share", 150), ("warrant", 190), ("right", 190), ("convertible", 125)])
def test_each_class_has_its_order_price_limit(kind, highest):
    desk = Desk(**{"class": kind}, reference_price="100")
    assert refusal(desk.order("s1", 100, f"{highest}")) is None
    assert refusal(desk.order("s2", 100, f"{highest}.1")) == "AIM 2029"


@pytest.mark.rule("AIM 2080", "AIM 2029")
def test_the_first_contract_moves_the_order_limit_and_an_order_beyond_it_can_still_be_reduced():
    desk = Desk()
    desk.order("b1", 200, "5.00")
    desk.trade(100, "10.40")
    desk.trade(100, "10.50")
    assert desk.state()["static_price"] == "10.40"
    assert refusal(desk.order("s1", 100, "15.60")) is None
    assert refusal(desk.order("b2", 100, "5.195")) == "AIM 2029"
    assert refusal(desk.play(op="modify", id="b1", qty=300)) == "AIM 2029"
    assert refusal(desk.play(op="modify", id="b1", qty=100)) is None


@pytest.mark.rule("AIM 2028")
def test_the_largest_order_includes_its_end():
    desk = Desk()
    assert refusal(desk.order("b1", 5_000_000, "10.00")) is None
    assert refusal(desk.order("b2", 5_000_100, "10.00")) == "AIM 2028"


@pytest.mark.parametrize(
    ("qty", "price", "more", "rule"),
    [
        (0, "10", {}, "AIM 2027"),
        (-100, "10", {}, "AIM 2027"),
        (50, "10", {}, "AIM 2027"),
        (10**18, "10", {}, "AIM 2028"),
        (100, "0", {}, "AIM 2020"),
        (100, "-10", {}, "AIM 2020"),
        (100, "1e30", {}, "AIM 2020"),
        (100, "10.0000000000000000000000000000001", {}, "AIM Sec.203"),
        (100, None, {"type": "limit"}, "AIM 2021"),
        (100, "10", {"type": "market"}, "AIM 2021"),
        (100, "10", {"type": "stop_on_quote"}, "AIM 2021"),
        (100, "10", {"validity": "gtc"}, "AIM Sec.202"),
        (100, "10", {"symbol": "NONE"}, "AIM 2017"),
    ],
)
def test_an_odd_order_is_refused_and_changes_nothing(qty, price, more, rule):
    desk = Desk()
    desk.order("b0", 100, "9.00")
    desk.order("s0", 100, "10.00")
    before = snapshot.dump(desk.engine)
    assert refusal(desk.order("b1", qty, price, **more)) == rule
    assert snapshot.dump(desk.engine) == before


@pytest.mark.rule("AIM 2024")
@pytest.mark.parametrize("command", [CancelOrder("b1", "B"), ModifyOrder("b1", "B", qty=100)])
def test_another_members_order_is_unknown(command):
    desk = Desk()
    desk.order("b1", 200, "10.00")
    assert [(event.code, event.rule) for event in desk.engine.apply(command)] == [("unknown_order", "AIM 2024")]
    assert desk.state()["bids"] == [["b1", "10.00", 200]]


def test_an_id_is_free_again_on_the_next_day():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    desk.clock("2026-03-03T10:00:00")
    assert refusal(desk.order("b1", 100, "10.00")) is None


@pytest.mark.rule("AIM 1021")
def test_suspending_a_member_cancels_its_orders_only():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    desk.order("s1", 100, "10.10")
    assert desk.engine.apply(SetMember("AIM", "A", [""], "AIM 1021.1")) == [Cancelled("b1", 100, "member_suspended")]
    (refused,) = desk.engine.apply(NewOrder("b2", "b2", "A", "X", "buy", "limit", 100, 10_000_000))
    assert refused.rule == "AIM 1021.1"
    assert desk.state()["asks"] == [["s1", "10.10", 100]]


@pytest.mark.rule("AIM 6010")
def test_a_suspended_instrument_keeps_its_orders_and_takes_only_cancels():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    desk.order("b2", 100, "10.00")
    assert desk.engine.apply(SuspendInstrument("X")) == [PhaseChanged("X", "suspended")]
    assert refusal(desk.order("s1", 100, "10.00")) == "AIM 6010.4"
    assert refusal(desk.play(op="modify", id="b1", qty=200)) == "AIM 6010.4"
    assert refusal(desk.play(op="cancel", id="b1")) is None
    desk.engine.apply(ResumeInstrument("X"))
    desk.order("s1", 100, "10.00")
    assert desk.trades == [("b2", "s1", "10.00", 100)]


def test_delisting_cancels_the_book():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    assert desk.engine.apply(DelistInstrument("X")) == [Cancelled("b1", 100, "delisted"), PhaseChanged("X", "closed")]
    assert refusal(desk.order("b2", 100, "10.00")) == "AIM 2017"
