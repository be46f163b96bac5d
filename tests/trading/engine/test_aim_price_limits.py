"""The order, static and dynamic limits at their edges, for each class."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def around_100(kind, at="10:00:00", **terms):
    return Desk(at, reference_price="100", tick="0.01", **{"class": kind}, **terms)


def edges(percents):
    """For each class, the prices on each limit around 100 and one tick beyond it."""
    return [
        (kind, f"{100 + sign * (percent + beyond):.2f}", not beyond)
        for kind, percent in percents.items()
        for sign in (1, -1)
        for beyond in (0, 0.01)
    ]


STATIC = edges({"share": 10, "warrant": 30, "right": 30, "convertible": 5})


@pytest.mark.rule("AIM 2029", "AIM-2009 Art.12")
@pytest.mark.parametrize(
    ("kind", "price", "is_inside"), edges({"share": 50, "warrant": 90, "right": 90, "convertible": 25})
)
def test_the_order_limit_holds_for_both_sides_in_an_auction(kind, price, is_inside):
    desk = around_100(kind, "08:30:00")
    assert {refusal(desk.order(id, 100, price)) for id in ("b1", "s1")} == {None if is_inside else "AIM 2029"}


@pytest.mark.rule("AIM 2033", "AIM 2034", "AIM-2009 Art.12")
@pytest.mark.parametrize(("kind", "price", "is_inside"), STATIC)
def test_the_static_limit_alone_decides_an_auction(kind, price, is_inside):
    desk = around_100(kind, "08:30:00")
    desk.trade(100, price)
    desk.clock("09:00:00")
    assert (desk.state()["phase"], len(desk.trades)) == (("continuous", 1) if is_inside else ("volatility_auction", 0))


@pytest.mark.rule("AIM 2044", "AIM-2009 Art.12")
@pytest.mark.parametrize(("kind", "price", "is_inside"), STATIC)
def test_the_static_limit_in_continuous_trading(kind, price, is_inside):
    desk = around_100(kind, limits={"dynamic": "50"})
    desk.trade(100, price)
    assert (desk.state()["phase"], len(desk.trades)) == (("continuous", 1) if is_inside else ("volatility_auction", 0))


@pytest.mark.rule("AIM 2044", "AIM-2009 Art.12")
@pytest.mark.parametrize(
    ("kind", "price", "is_inside"), edges({"share": 5, "warrant": 5, "right": 15, "convertible": 2.5})
)
def test_the_dynamic_limit(kind, price, is_inside):
    desk = around_100(kind)
    desk.trade(100, price)
    assert (desk.state()["phase"], len(desk.trades)) == (("continuous", 1) if is_inside else ("volatility_auction", 0))


@pytest.mark.rule("AIM 2029")
def test_a_refusal_gives_the_prices_that_the_unrounded_base_allows():
    # Half as much again as 10.1667 is 15.25005, and half of it is 5.08335.
    desk = Desk(reference_price="10.1667")
    assert (
        desk.order("b1", 100, "5.08")[0]["reason"] == "Price 5.08 is outside 5.085 to 15.25, the limits around 10.1667."
    )


@pytest.mark.rule("AIM 2044")
def test_the_base_of_a_limit_is_not_rounded():
    # 5% above 9.999 is 10.49895. From the nearest tick it would be 10.50.
    desk = Desk(reference_price="9.999")
    desk.trade(100, "10.50")
    assert desk.state()["phase"] == "volatility_auction"


def staircase():
    """Offers that each lie within 5% of the one before. The last is more than 10% from the first."""
    desk = Desk()
    for number, price in enumerate(["10.00", "10.50", "11.00", "11.01"], 1):
        desk.order(f"s{number}", 100, price)
    return desk


@pytest.mark.rule("AIM 2044", "AIM 2040.2")
@pytest.mark.parametrize(
    ("price", "validity", "bids"),
    [
        ("11.01", "day", [["b1", "11.01", 200]]),
        (None, "day", [["b1", None, 200]]),
        ("11.01", "ioc", []),
        (None, "ioc", []),
    ],
)
def test_a_sweep_climbs_by_dynamic_steps_as_far_as_the_static_limit(price, validity, bids):
    desk = staircase()
    desk.order("b1", 500, price, validity=validity)
    assert [trade[2] for trade in desk.trades] == ["10.00", "10.50", "11.00"]
    state = desk.state()
    assert (state["phase"], state["bids"]) == ("volatility_auction", bids)
    assert (state["static_price"], state["dynamic_price"]) == ("10.00", "11.00")


@pytest.mark.rule("AIM 2044")
@pytest.mark.parametrize(("qty", "contracts"), [(300, 3), (400, 0)])
def test_fill_or_kill_looks_ahead_by_the_same_steps(qty, contracts):
    desk = staircase()
    desk.order("b1", qty, validity="fok")
    assert (len(desk.trades), desk.state()["phase"]) == (contracts, "continuous")


@pytest.mark.rule("AIM 2080", "AIM 2044")
@pytest.mark.parametrize("validity", ["day", "fok"])
def test_the_first_contract_is_the_static_price_for_the_rest_of_its_own_sweep(validity):
    desk = Desk()
    for number, price in enumerate(["10.50", "11.00", "11.55"], 1):
        desk.order(f"s{number}", 100, price)
    desk.order("b1", 300, "11.55", validity=validity)
    assert (len(desk.trades), desk.state()["static_price"]) == (3, "10.50")


@pytest.mark.rule("AIM 2080")
def test_after_a_volatility_auction_with_no_price_the_next_contract_is_the_static_price():
    desk = staircase()
    desk.order("b1", 400, validity="ioc")
    desk.clock("10:05:00")
    assert desk.state()["static_price"] == "10.00"
    desk.order("b2", 100, validity="ioc")
    assert (len(desk.trades), desk.state()["phase"]) == (3, "volatility_auction")
    desk.clock("10:10:00")
    desk.trade(100, "10.90")
    desk.order("b3", 100)
    assert (desk.trades[-1], desk.state()["static_price"]) == (("b3", "s4", "11.01", 100), "10.90")


@pytest.mark.rule("AIM 2028")
@pytest.mark.parametrize(
    ("terms", "qty", "price", "worth"),
    [
        ({}, 5_000_000, "10.00", "50001000.00"),
        ({}, 5_000_000, None, "50001000.00"),
        ({"class": "convertible", "reference_price": "100"}, 50_000_000, "100.00", "50000100.00"),
    ],
)
def test_the_largest_order_is_a_cash_value_and_binds_changes_too(terms, qty, price, worth):
    desk = Desk("08:30:00", **terms)
    assert refusal(desk.order("b1", qty, price)) is None
    for (event,) in (desk.order("b2", qty + 100, price), desk.play(op="modify", id="b1", qty=qty + 100)):
        assert event["rule"] == "AIM 2028"
        assert event["reason"] == f"The order is worth {worth} EUR, and the largest allowed is 50000000.00."
