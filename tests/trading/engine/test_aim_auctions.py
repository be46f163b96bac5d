"""How each kind of auction ends, and what it leaves of each kind of order."""

import pytest

from tests.trading.engine.desk import Desk, refusal

GTD = {"validity": "gtd", "expires": "2026-03-10"}
ENDS = {"opening": "09:00:00", "volatility": "10:05:00", "closing": "17:35:00"}


def in_auction(kind):
    """An empty book, with static and dynamic prices of 10.00."""
    desk = Desk({"opening": "08:30:00", "volatility": "10:00:00", "closing": "17:31:00"}[kind])
    if kind == "volatility":
        desk.order("s0", 100, "10.60")
        desk.order("b0", 100, "10.60", validity="ioc")
        desk.play(op="cancel", id="s0")
    assert desk.state()["phase"] == f"{kind}_auction"
    return desk


def indicative(desk):
    state = desk.state()
    return state["indicative_price"], state["indicative_qty"]


def phase_at(desk, at):
    desk.clock(at)
    return desk.state()["phase"]


@pytest.mark.rule("AIM 2012", "AIM 2011", "AIM 2010")
def test_each_phase_starts_on_its_second():
    desk = Desk("07:00:00")
    for before, at, phases in [
        ("07:59:59", "08:00:00", ("closed", "opening_auction")),
        ("08:59:59", "09:00:00", ("opening_auction", "continuous")),
        ("17:29:59", "17:30:00", ("continuous", "closing_auction")),
        ("17:34:59", "17:35:00", ("closing_auction", "closed")),
    ]:
        assert (phase_at(desk, f"{before}.999999"), phase_at(desk, at)) == phases


@pytest.mark.rule("AIM 2030")
@pytest.mark.parametrize("kind", ENDS)
def test_the_indicative_price_follows_each_entry_change_and_cancel(kind):
    desk = in_auction(kind)
    desk.order("b1", 300, "10.20")
    assert indicative(desk) == (None, 0)
    desk.order("s1", 100, "9.90")
    assert indicative(desk) == ("10.20", 100)
    desk.play(op="modify", id="s1", qty=500)
    assert indicative(desk) == ("9.90", 300)
    desk.play(op="modify", id="s1", qty=300)
    assert indicative(desk) == ("10.00", 300)
    desk.play(op="modify", id="s1", price="10.10")
    assert indicative(desk) == ("10.10", 300)
    desk.play(op="cancel", id="b1")
    assert (indicative(desk), desk.trades) == ((None, 0), [])


@pytest.mark.rule("AIM 2030.4")
@pytest.mark.parametrize(("static", "price"), [("9.50", "9.90"), ("10.05", "10.05"), ("10.50", "10.10")])
def test_with_surplus_on_both_sides_the_range_is_the_narrow_one(static, price):
    # 100 trades with 100 left over at all four prices: buyers are left to 9.90, and sellers from 10.10.
    desk = Desk("08:30:00", reference_price=static)
    for id, limit in [("b1", "10.20"), ("b2", "9.90"), ("s1", "9.80"), ("s2", "10.10")]:
        desk.order(id, 100, limit)
    assert indicative(desk) == (price, 100)


@pytest.mark.rule("AIM 2031", "AIM 2081")
def test_orders_without_limits_meet_at_the_dynamic_price_and_not_the_static_one():
    desk = Desk()
    desk.trade(100, "10.00")
    desk.trade(100, "10.30")
    desk.clock("17:31:00")
    desk.order("b1", 300)
    desk.order("s1", 200, type="market_to_limit")
    assert indicative(desk) == ("10.30", 200)


@pytest.mark.rule("AIM 2035", "AIM 2036", "AIM 2037")
@pytest.mark.parametrize("kind", ENDS)
def test_what_an_auction_with_a_price_leaves_of_each_order(kind):
    desk = in_auction(kind)
    desk.order("b1", 100, "10.20", **GTD)
    desk.order("b2", 300, type="market_to_limit", **GTD)
    desk.order("b3", 100, **GTD)
    desk.order("b4", 100, "10.20", **GTD)
    desk.order("b5", 100, type="market_to_limit", **GTD)
    desk.order("b6", 100, type="stop", stop_price="10.40", **GTD)
    desk.order("s1", 200, "10.20")
    desk.clock(ENDS[kind])
    assert desk.trades == [("b2", "s1", "10.20", 200)]
    assert desk.cancelled["b3"] == (100, "unfilled")
    desk.clock("2026-03-03T08:00:00")
    assert desk.state()["bids"] == [[id, "10.20", 100] for id in ("b1", "b2", "b4", "b5")]
    assert refusal(desk.play(op="cancel", id="b6")) is None


@pytest.mark.rule("AIM 2036", "AIM 2037")
@pytest.mark.parametrize("kind", ENDS)
def test_what_an_auction_without_a_price_leaves_of_each_order(kind):
    desk = in_auction(kind)
    desk.order("s1", 100, type="market_to_limit", **GTD)
    desk.order("s2", 100, "10.00", **GTD)
    desk.order("s3", 100, "9.90", **GTD)
    desk.order("s4", 100, **GTD)
    desk.clock(ENDS[kind])
    assert desk.cancelled["s4"] == (100, "unfilled")
    assert desk.state()["asks"] == [["s3", "9.90", 100], ["s1", "10.00", 100], ["s2", "10.00", 100]]


@pytest.mark.rule("AIM 2036")
def test_a_market_to_limit_order_takes_the_tick_nearest_to_the_static_price():
    desk = Desk("08:30:00", reference_price="10.005")
    desk.order("b1", 100, type="market_to_limit")
    desk.clock("09:00:00")
    assert desk.state()["bids"] == [["b1", "10.01", 100]]


@pytest.mark.rule("AIM 2025", "AIM 2024")
@pytest.mark.parametrize("type", ["market", "market_to_limit"])
@pytest.mark.parametrize(("qty", "first"), [(100, "b1"), (300, "b2")])
def test_an_order_without_a_limit_loses_its_place_only_by_growing(type, qty, first):
    desk = in_auction("opening")
    desk.order("b1", 200, type=type)
    desk.order("b2", 200)
    assert refusal(desk.play(op="modify", id="b1", price="10.00")) == "AIM 2021"
    desk.play(op="modify", id="b1", qty=qty)
    desk.order("s1", 100, "10.00")
    desk.clock("09:00:00")
    assert desk.trades == [(first, "s1", "10.00", 100)]


@pytest.mark.rule("AIM 2023", "AIM Sec.202")
@pytest.mark.parametrize("kind", ENDS)
def test_an_auction_refuses_what_belongs_to_continuous_trading(kind):
    desk = in_auction(kind)
    desk.order("b1", 100, "9.90")
    assert refusal(desk.order("b2", 1000, "10.00", type="iceberg", peak=400)) == "AIM 2023"
    assert refusal(desk.order("b2", 100, type="unpriced")) == "AIM 2023"
    assert refusal(desk.order("b2", 100, "10.00", validity="ioc")) == "AIM Sec.202"
    assert refusal(desk.order("b2", 100, "10.00", validity="fok")) == "AIM Sec.202"


@pytest.mark.rule("AIM 2022")
def test_continuous_trading_refuses_market_to_limit():
    desk = Desk()
    desk.order("s1", 100, "10.00")
    assert refusal(desk.order("b1", 100, type="market_to_limit")) == "AIM 2022"


@pytest.mark.rule("AIM 2043")
def test_the_closing_auction_takes_over_the_priorities_of_continuous_trading():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    desk.order("b2", 100, "10.00")
    desk.play(op="modify", id="b1", qty=200)
    desk.clock("17:31:00")
    desk.order("b3", 100, "10.00")
    desk.order("s1", 300, "10.00")
    desk.clock("17:35:00")
    assert desk.trades == [("b2", "s1", "10.00", 100), ("b1", "s1", "10.00", 200)]


@pytest.mark.rule("AIM 2034", "AIM Sec.204.3")
def test_a_repeated_auction_keeps_its_orders_without_limits_and_its_static_price():
    desk = in_auction("opening")
    desk.order("b1", 100)
    desk.order("b2", 200, type="market_to_limit")
    desk.order("s1", 200, "11.01")
    desk.clock("09:05:00")
    state = desk.state()
    assert (state["bids"], state["static_price"]) == ([["b1", None, 100], ["b2", None, 200]], "10.00")
    desk.play(op="modify", id="s1", price="11.00")
    assert phase_at(desk, "09:09:59.999999") == "volatility_auction"
    assert phase_at(desk, "09:10:00") == "continuous"
    assert desk.trades == [("b1", "s1", "11.00", 100), ("b2", "s1", "11.00", 100)]
    state = desk.state()
    assert (state["bids"], state["static_price"]) == ([["b2", "11.00", 100]], "11.00")


@pytest.mark.rule("AIM Sec.204.3", "AIM 2060.2")
@pytest.mark.parametrize(("breach", "ends"), [("17:24:59", "17:29:59"), ("17:25:00", "17:35:00")])
def test_a_volatility_auction_due_at_the_half_hour_becomes_the_closing_auction(breach, ends):
    desk = Desk(breach)
    desk.order("s1", 100, "10.60")
    desk.order("b1", 100)
    assert phase_at(desk, "17:30:00") == "closing_auction"
    desk.clock("18:00:00")
    assert [(e["price"], e["at"][11:]) for e in desk.events if e["event"] == "trade"] == [("10.60", ends)]


@pytest.mark.rule("AIM Sec.204.4", "AIM 2060.1")
def test_a_price_put_right_in_the_extension_is_the_closing_price():
    desk = in_auction("closing")
    desk.order("b1", 100)
    desk.order("s1", 100, "11.01")
    assert phase_at(desk, "17:36:59.999999") == "volatility_auction"
    assert refusal(desk.order("s2", 100, "11.00")) is None
    assert phase_at(desk, "17:37:00") == "closed"
    assert (desk.trades, desk.state()["reference_price"]) == ([("b1", "s2", "11.00", 100)], "11.00")
    assert desk.cancelled == {"s1": (100, "expired")}


@pytest.mark.rule("AIM Sec.204.4", "AIM 2037")
def test_a_failed_extension_leaves_a_crossed_book_to_the_next_opening():
    desk = in_auction("closing")
    desk.order("b1", 100, type="market_to_limit", **GTD)
    desk.order("b2", 100, **GTD)
    desk.order("s1", 100, "8.99", **GTD)
    desk.clock("2026-03-03T08:00:00")
    assert (desk.trades, desk.cancelled) == ([], {"b2": (100, "unfilled")})
    assert desk.state()["bids"] == [["b1", "10.00", 100]]
    desk.clock("2026-03-03T09:00:00")
    assert desk.trades == [("b1", "s1", "10.00", 100)]


@pytest.mark.rule("AIM 2060.2", "AIM 2070")
def test_the_last_ten_minutes_include_a_volatility_auction_and_nothing_earlier():
    desk = Desk("17:15:00")
    desk.trade(100, "10.00")
    desk.trade(100, "10.60")
    desk.clock("17:29:59")
    desk.trade(200, "10.70")
    desk.clock("18:00:00")
    # 3,200 over 300 from 17:20, and 4,200 over 400 in the day.
    state = desk.state()
    assert (state["reference_price"], state["official_price"]) == ("10.6667", "10.50")


@pytest.mark.rule("AIM 2060.1", "AIM 2070")
def test_the_closing_price_beats_the_late_contracts_and_both_auctions_count_in_the_official_price():
    desk = in_auction("opening")
    for at, price in [("08:30:00", "10.00"), ("17:25:00", "10.10"), ("17:31:00", "10.40")]:
        desk.clock(at)
        desk.trade(100, price)
    desk.clock("18:00:00")
    state = desk.state()
    assert (state["reference_price"], state["official_price"]) == ("10.40", "10.1667")
