"""When stops wake, in what order, and what they do then."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def stop(desk, id, stop_price, price=None, qty=100, **more):
    return desk.order(id, qty, price, type="stop_limit" if price else "stop", stop_price=stop_price, **more)


def woken(desk):
    return [event["id"] for event in desk.events if event["event"] == "triggered"]


@pytest.mark.rule("AIM 2021.3", "AIM 2021.4")
@pytest.mark.parametrize("on_entry", [True, False])
@pytest.mark.parametrize(("last", "ids"), [("10.09", {"s1"}), ("10.10", {"b1", "s1"}), ("10.11", {"b1"})])
def test_a_buy_wakes_from_its_price_up_and_a_sell_from_its_price_down(on_entry, last, ids):
    desk = Desk()
    if on_entry:
        desk.trade(100, last)
    stop(desk, "b1", "10.10", "9.00")
    stop(desk, "s1", "10.10", "11.00")
    if not on_entry:
        assert woken(desk) == []
        desk.trade(100, last)
    assert set(woken(desk)) == ids


@pytest.mark.rule("AIM 2021.4")
def test_a_stop_with_nothing_to_meet_is_accepted_and_cancelled():
    desk = Desk()
    desk.trade(100, "10.00")
    assert refusal(stop(desk, "b1", "10.00")) is None
    assert desk.cancelled == {"b1": (100, "unfilled")}


@pytest.mark.rule("AIM 2021.3", "AIM 2021.4")
@pytest.mark.parametrize(("price", "bids"), [(None, []), ("10.20", [["b1", "10.20", 200]])])
def test_only_a_stop_limit_leaves_its_remainder(price, bids):
    desk = Desk()
    desk.order("s1", 100, "10.10")
    stop(desk, "b1", "10.00", price, 300)
    desk.trade(100, "10.00")
    assert (desk.trades[1:], desk.state()["bids"]) == ([("b1", "s1", "10.10", 100)], bids)


@pytest.mark.rule("AIM 2021.4")
def test_only_the_last_contract_of_a_sweep_is_tested():
    desk = Desk()
    desk.trade(100, "10.10")
    stop(desk, "s9", "10.05")
    desk.order("s1", 100, "10.00")
    desk.order("s2", 100, "10.20")
    desk.order("b1", 200)
    assert (len(desk.trades), woken(desk)) == (3, [])


@pytest.mark.rule("AIM 2026")
def test_stops_that_wake_together_run_by_entry_and_those_they_wake_queue_behind():
    desk = Desk()
    stop(desk, "b1", "10.20")
    stop(desk, "b2", "10.10")
    stop(desk, "b3", "10.05")
    for number, price in enumerate(["10.20", "10.30", "10.40"], 1):
        desk.order(f"s{number}", 100, price)
    desk.trade(100, "10.10")
    assert [trade[:2] for trade in desk.trades[1:]] == [("b2", "s1"), ("b3", "s2"), ("b1", "s3")]


@pytest.mark.rule("AIM 2026", "AIM 2044")
def test_woken_stops_join_an_auction_that_starts_and_the_others_wait_for_its_end():
    desk = Desk()
    stop(desk, "b1", "10.00", qty=200)
    stop(desk, "b2", "10.00")
    stop(desk, "b3", "10.10")
    desk.order("s1", 100, "10.10")
    desk.order("s2", 300, "10.70")
    desk.trade(100, "10.00")
    state = desk.state()
    assert (state["phase"], state["bids"]) == ("volatility_auction", [["b1", None, 100], ["b2", None, 100]])
    assert woken(desk) == ["b1", "b2"]
    desk.clock("10:05:00")
    assert desk.trades[2:] == [(id, "s2", "10.70", 100) for id in ("b1", "b2", "b3")]


@pytest.mark.rule("AIM 2021.4")
def test_a_stop_entered_in_an_auction_is_tested_when_continuous_trading_resumes():
    desk = Desk()
    desk.trade(100, "10.00")
    desk.order("s1", 100, "10.60")
    desk.order("b1", 100, validity="ioc")
    stop(desk, "b2", "10.00", "9.90")
    assert woken(desk) == []
    desk.clock("10:05:00")
    assert desk.state()["bids"] == [["b2", "9.90", 100]]


@pytest.mark.rule("AIM 2021.3", "AIM 2037")
def test_neither_the_closing_price_nor_yesterday_wakes_a_stop():
    desk = Desk("17:31:00")
    stop(desk, "b1", "10.10", "9.90", validity="gtd", expires="2026-03-03")
    stop(desk, "b2", "10.10", "9.90")
    desk.trade(100, "10.20")
    desk.clock("2026-03-03T10:00:00")
    assert (woken(desk), desk.cancelled) == ([], {"b2": (100, "expired")})
    desk.trade(100, "10.20")
    assert woken(desk) == ["b1"]


@pytest.mark.rule("AIM 2024", "AIM 2025", "AIM 2026")
@pytest.mark.parametrize(
    ("change", "order"),
    [
        ({"qty": 100}, ["b1", "b2"]),
        ({"stop_price": "10.10"}, ["b1", "b2"]),
        ({"qty": 300}, ["b2", "b1"]),
        ({"price": "9.95"}, ["b2", "b1"]),
        ({"stop_price": "10.05"}, ["b2", "b1"]),
        ({"stop_price": "10.11"}, ["b2"]),
    ],
)
def test_a_sleeping_stop_can_be_changed(change, order):
    desk = Desk()
    stop(desk, "b1", "10.10", "9.90", 200)
    stop(desk, "b2", "10.10", "9.90", 200)
    assert refusal(desk.play(op="modify", id="b1", **change)) is None
    assert desk.state()["bids"] == []
    desk.trade(100, "10.10")
    assert woken(desk) == order
    if "b1" in order:
        assert ["b1", change.get("price", "9.90"), change.get("qty", 200)] in desk.state()["bids"]


@pytest.mark.rule("AIM 2021.3", "AIM 2024")
def test_a_stop_moved_to_the_last_price_wakes_and_is_then_a_limit_order():
    desk = Desk()
    desk.trade(100, "10.00")
    stop(desk, "b1", "10.10", "9.90")
    desk.play(op="modify", id="b1", stop_price="10.00")
    assert refusal(desk.play(op="modify", id="b1", stop_price="10.10")) == "AIM 2021"
    desk.play(op="modify", id="b1", price="9.95")
    assert (woken(desk), desk.state()["bids"]) == (["b1"], [["b1", "9.95", 100]])


@pytest.mark.rule("AIM 2021", "AIM 2029", "AIM Sec.203")
@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        ({"stop_price": None}, "AIM 2021"),
        ({"stop_price": "10.105"}, "AIM Sec.203"),
        ({"stop_price": "0"}, "AIM 2020"),
        ({"price": "15.01"}, "AIM 2029"),
        ({"qty": 150}, "AIM 2027"),
        ({"validity": "ioc"}, "AIM Sec.202"),
        ({"validity": "fok"}, "AIM Sec.202"),
    ],
)
def test_a_stop_is_checked_on_entry(fields, rule):
    assert refusal(stop(Desk(), "b1", **{"stop_price": "10.10"} | fields)) == rule


@pytest.mark.rule("AIM 2040.2")
def test_a_sleeping_stop_limit_is_no_order_to_meet():
    desk = Desk()
    stop(desk, "s1", "9.90", "9.90")
    assert refusal(desk.order("b1", 100)) == "AIM 2040.2"
    assert refusal(desk.order("s2", 100, type="unpriced")) == "AIM 2023"
