"""Negotiated trades: who may enter them, at what prices, and how the second firm confirms."""

import pytest

from tests.trading.engine.desk import Desk, refusal
from trading.engine.commands import CancelOrder, ConfirmTrade
from trading.engine.events import Cancelled

pytestmark = pytest.mark.rule("AIM 2050")


def cross(desk, qty=100, price="10.00", **more):
    line = {"id": "x", "symbol": "X", "buyer": "C", "seller": "D"}
    return desk.play(op="cross", qty=qty, price=price, **line | more)


def with_book(**terms):
    desk = Desk(**terms)
    for id, qty, price in [("b1", 100, "9.90"), ("b2", 200, "9.80"), ("s1", 100, "10.10"), ("s2", 200, "10.20")]:
        desk.order(id, qty, price)
    return desk


def assert_range(desk, qty, below, low, high, above, figures):
    for price in (below, above):
        (event,) = cross(desk, qty, price)
        assert event["rule"] == "AIM 2050"
        assert f"Price {price} is outside {figures}" in event["reason"]
    for price in (low, high):
        cross(desk, qty, price, id=price)
        assert desk.trades[-1] == (price, price, price, qty)


@pytest.mark.rule("AIM 2051")
@pytest.mark.parametrize(
    ("buys", "sells"),
    [("own_account", "client"), ("client", "own_account"), ("own_account", "own_account"), ("client", "client")],
)
def test_between_two_firms_nothing_trades_until_the_second_confirms_once(buys, sells):
    desk = with_book()
    before = desk.state()
    assert refusal(cross(desk, buyer_capacity=buys, seller_capacity=sells, confirmed=False)) is None
    assert desk.trades == []
    assert refusal(desk.play(op="confirm", id="x")) is None
    assert refusal(desk.play(op="confirm", id="x"))
    assert (desk.trades, desk.state()) == ([("x", "x", "10.00", 100)], before)


@pytest.mark.rule("AIM 2051")
@pytest.mark.parametrize(
    ("buys", "sells", "rule"),
    [
        ("client", "client", None),
        ("own_account", "client", None),
        ("client", "own_account", None),
        ("own_account", "own_account", "AIM 2051"),
    ],
)
def test_within_one_firm_a_trade_needs_a_client_and_no_confirmation(buys, sells, rule):
    desk = with_book()
    assert refusal(cross(desk, seller="C", buyer_capacity=buys, seller_capacity=sells, confirmed=False)) == rule
    assert len(desk.trades) == (rule is None)


@pytest.mark.parametrize("member", ["C", "A"])
def test_only_the_counterparty_confirms(member):
    desk = with_book()
    cross(desk, confirmed=False)
    assert [event.rule for event in desk.engine.apply(ConfirmTrade("y", "y", member, "X", "x"))] == ["AIM 2050"]


def test_the_counterparty_can_decline_and_a_third_firm_cannot():
    desk = with_book()
    cross(desk, confirmed=False)
    assert [event.rule for event in desk.engine.apply(CancelOrder("x", "A"))] == ["AIM 2024"]
    assert desk.engine.apply(CancelOrder("x", "D")) == [Cancelled("x", 100, "declined")]
    assert refusal(desk.play(op="confirm", id="x")) == "AIM 2050"


def test_an_unconfirmed_trade_cannot_be_changed_and_ends_when_withdrawn_or_at_the_close():
    desk = with_book()
    cross(desk, confirmed=False)
    cross(desk, id="y", confirmed=False)
    assert refusal(desk.play(op="modify", id="x", qty=200)) == "AIM 2050"
    desk.play(op="cancel", id="x")
    desk.clock("17:30:00")
    assert refusal(desk.play(op="confirm", id="y")) == "AIM 2050"
    desk.clock("18:00:00")
    assert (desk.cancelled["x"], desk.cancelled["y"], desk.trades) == ((100, "requested"), (100, "expired"), [])


def test_the_price_is_checked_again_on_confirmation():
    desk = with_book()
    cross(desk, confirmed=False)
    desk.order("b3", 100, "10.01")
    (event,) = desk.play(op="confirm", id="x")
    assert (event["id"], event["rule"]) == ("x", "AIM 2050")
    assert "10.01 to 10.10" in event["reason"]
    desk.play(op="cancel", id="b3")
    desk.play(op="confirm", id="x")
    assert desk.trades == [("x", "x", "10.00", 100)]


@pytest.mark.parametrize(
    ("qty", "prices", "figures"),
    [
        (100, ("9.895", "9.90", "10.10", "10.11"), "9.90 to 10.10"),
        (200, ("9.845", "9.85", "10.15", "10.16"), "9.85 to 10.15"),
        (300, ("9.83", "9.835", "10.16", "10.17"), "9.8333 to 10.1667"),
    ],
)
def test_the_spread_widens_with_the_quantity_and_leaves_no_room_for_the_fallback(qty, prices, figures):
    desk = with_book()
    desk.trade(100, "10.00")
    assert_range(desk, qty, *prices, figures)


def test_hidden_quantity_is_no_part_of_the_spread():
    desk = Desk()
    desk.order("b1", 1000, "9.90")
    desk.order("s1", 1000, "10.10", type="iceberg", peak=400)
    assert refusal(cross(desk, 500)) == "AIM 2050"
    assert refusal(cross(desk, 400)) is None


def test_without_a_spread_an_illiquid_share_trades_near_the_last_contract():
    desk = Desk()
    desk.trade(100, "10.00")
    desk.trade(100, "10.50")
    assert_range(desk, 100, "10.28", "10.29", "10.71", "10.72", "10.29 to 10.71")


@pytest.mark.parametrize(
    ("terms", "at"), [({"liquid": True}, "11:00:00"), ({"class": "warrant"}, "11:00:00"), ({}, "2026-03-03T10:00:00")]
)
def test_the_fallback_is_not_for_liquid_shares_other_classes_or_an_old_contract(terms, at):
    desk = Desk(**terms)
    desk.trade(100, "10.00")
    desk.clock(at)
    (event,) = cross(desk)
    assert event["rule"] == "AIM 2050"
    assert "quantity 100, and a block is at least 1500" in event["reason"]


def test_a_large_trade_may_lie_five_percent_beyond_the_best_prices():
    assert_range(with_book(), 1600, "9.40", "9.405", "10.60", "10.61", "9.405 to 10.605")


@pytest.mark.parametrize(
    ("terms", "qty", "price"),
    [({}, 1500, "10.00"), ({}, 1450, "10.35"), ({"class": "convertible", "reference_price": "100"}, 15_000, "100.00")],
)
def test_a_trade_is_large_from_a_cash_value_of_15000(terms, qty, price):
    desk = Desk(lot=1, **terms)
    desk.quote("q", *(("99.00", "101.00") if terms else ("9.90", "10.10")), qty=1)
    assert refusal(cross(desk, qty - 1, price)) == "AIM 2050"
    assert refusal(cross(desk, qty, price)) is None


@pytest.mark.parametrize("id", ["b1", "s1"])
def test_a_large_trade_needs_both_sides_of_the_book(id):
    desk = Desk()
    desk.order(id, 5000, "10.00")
    assert refusal(cross(desk, 2000)) == "AIM 2050"


@pytest.mark.parametrize(
    ("qty", "price", "rule"),
    [
        (100, "10.005", "AIM Sec.203"),
        (150, "10.00", "AIM 2027"),
        (100, "15.01", "AIM 2029"),
        (5_000_100, "10.00", "AIM 2028"),
    ],
)
def test_the_checks_of_an_order_apply(qty, price, rule):
    assert refusal(cross(with_book(), qty, price)) == rule


@pytest.mark.parametrize(("at", "rule"), [("08:59:59", "AIM 2050"), ("17:30:00", "AIM 2050"), ("17:35:00", "AIM 2012")])
def test_only_in_continuous_trading(at, rule):
    desk = Desk(at)
    desk.quote("q", "9.90", "10.10")
    assert refusal(cross(desk)) == rule


@pytest.mark.rule("AIM 2063", "AIM 2071", "AIM 2082", "AIM Sec.205.1")
def test_it_sets_no_price_wakes_no_stop_and_starts_no_auction():
    desk = with_book(at="17:25:00")
    desk.order("b3", 100, type="stop", stop_price="10.05")
    cross(desk, 2000, "10.60")
    state = desk.state()
    assert (state["phase"], state["static_price"], state["dynamic_price"]) == ("continuous", "10.00", "10.00")
    desk.clock("18:00:00")
    state = desk.state()
    assert (len(desk.trades), state["reference_price"], state["official_price"]) == (1, "10.00", None)


SMALL_CROSS = {"op": "cross", "id": "x", "symbol": "X", "buyer": "A", "seller": "B", "qty": 100, "price": "10.00"}


@pytest.mark.rule("AIM 2050")
def test_confirming_a_refused_trade_is_a_refusal_and_not_a_malformed_line():
    desk = Desk()
    assert refusal(desk.play(**SMALL_CROSS, confirmed=False)) == "AIM 2050"
    assert refusal(desk.play(op="confirm", id="x")) == "AIM 2050"


@pytest.mark.rule("AIM 2050")
def test_a_second_confirmation_is_told_that_no_trade_is_waiting():
    desk = Desk()
    desk.quote("q", "9.90", "10.10")
    desk.play(**SMALL_CROSS)
    assert refusal(desk.play(op="confirm", id="x")) == "AIM 2050"


@pytest.mark.rule("AIM 2050", "AIM 2027")
def test_the_least_block_in_a_refusal_is_whole_lots():
    (event,) = Desk().play(**SMALL_CROSS | {"price": "10.10"})
    assert "at least 1500 " in event["reason"]
