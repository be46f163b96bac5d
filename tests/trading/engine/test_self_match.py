"""An access code that asks never to trade with itself."""

import pytest

from tests.trading.engine.desk import Desk

OWN = {"member": "A", "access_code": "one"}


def guarded(at="10:00:00", **more):
    desk = Desk(at, **more)
    desk.play(op="member", self_match_prevention=True, **OWN)
    return desk


@pytest.mark.rule("AIM 2040")
@pytest.mark.parametrize(("price", "validity"), [("10.10", "day"), ("10.10", "ioc"), (None, "day")])
def test_the_incoming_remainder_is_cancelled_where_it_meets_its_own_order(price, validity):
    desk = guarded()
    desk.order("s1", 100, "10.00")
    desk.order("s2", 100, "10.00", **OWN)
    desk.order("s3", 100, "10.00")
    desk.order("b1", 300, price, validity=validity, **OWN)
    assert (desk.trades, desk.cancelled) == ([("b1", "s1", "10.00", 100)], {"b1": (200, "self_match")})
    state = desk.state()
    assert (state["bids"], state["asks"]) == ([], [["s2", "10.00", 100], ["s3", "10.00", 100]])


@pytest.mark.parametrize(("market", "price"), [("EXTRAMOT", "100.00"), ("MOT", "100.00"), ("ETFPLUS", "20.00")])
def test_it_holds_on_the_other_order_driven_markets(market, price):
    desk = guarded(market=market)
    desk.order("b1", 1000, price, **OWN)
    desk.order("s1", 1000, price, **OWN)
    assert (desk.trades, desk.cancelled) == ([], {"s1": (1000, "self_match")})


@pytest.mark.parametrize(
    ("resting", "incoming"),
    [
        (OWN | {"access_code": "two"}, OWN),
        (OWN, OWN | {"access_code": "two"}),
        (OWN | {"member": "B"}, OWN),
        (OWN | {"access_code": "two"}, OWN | {"access_code": "two"}),
    ],
)
def test_it_binds_one_code_of_one_firm(resting, incoming):
    desk = guarded()
    desk.order("s1", 100, "10.00", **resting)
    desk.order("b1", 100, "10.00", **incoming)
    assert desk.trades == [("b1", "s1", "10.00", 100)]


def test_it_lasts_overnight_and_until_it_is_switched_off():
    desk = guarded()
    desk.clock("2026-03-03T10:00:00")
    desk.order("s1", 100, "10.00", **OWN)
    desk.order("b1", 100, "10.00", **OWN)
    desk.play(op="member", self_match_prevention=False, **OWN)
    desk.order("b2", 100, "10.00", **OWN)
    assert desk.trades == [("b2", "s1", "10.00", 100)]


def test_an_own_order_beyond_the_limit_stops_nothing():
    desk = guarded()
    desk.order("s1", 100, "10.01", **OWN)
    desk.order("b1", 100, "10.00", **OWN)
    assert desk.state()["bids"] == [["b1", "10.00", 100]]


@pytest.mark.rule("AIM 2025", "AIM 2021.4", "AIM 2023")
def test_a_changed_order_a_woken_stop_an_unpriced_order_and_a_quote_are_all_incoming():
    desk = guarded()
    desk.trade(100, "10.00")
    desk.order("s1", 100, "10.01", **OWN)
    desk.order("b1", 100, "10.00", **OWN)
    desk.order("b2", 100, type="unpriced", **OWN)
    desk.order("b3", 100, type="stop", stop_price="10.00", **OWN)
    desk.play(op="modify", id="b1", price="10.01")
    desk.quote("q", "10.01", "10.20", 100, **OWN)
    assert desk.cancelled == dict.fromkeys(["b1", "b2", "b3", "q"], (100, "self_match"))
    state = desk.state()
    assert (state["bids"], state["asks"]) == ([], [["s1", "10.01", 100], ["q", "10.20", 100]])


@pytest.mark.rule("AIM 2023")
def test_hidden_quantity_lies_behind_an_own_displayed_order():
    desk = guarded()
    desk.order("s1", 1000, "10.00", type="iceberg", peak=400)
    desk.order("s2", 100, "10.00", **OWN)
    desk.order("b1", 1000, "10.00", **OWN)
    assert (desk.trades, desk.cancelled) == ([("b1", "s1", "10.00", 400)], {"b1": (600, "self_match")})
    assert desk.state()["asks"] == [["s2", "10.00", 100], ["s1", "10.00", 400]]


@pytest.mark.rule("AIM 2044")
def test_a_contract_that_it_prevents_starts_no_auction():
    desk = guarded()
    desk.order("s1", 100, "10.60", **OWN)
    desk.order("b1", 100, "10.60", **OWN)
    assert (desk.state()["phase"], desk.cancelled) == ("continuous", {"b1": (100, "self_match")})


@pytest.mark.rule("AIM 2035")
@pytest.mark.parametrize("at", ["08:30:00", "17:31:00"])
def test_auctions_ignore_it(at):
    desk = guarded(at)
    desk.order("s1", 100, "10.00", **OWN)
    desk.order("b1", 100, "10.00", **OWN)
    desk.clock("18:00:00")
    assert desk.trades == [("b1", "s1", "10.00", 100)]
