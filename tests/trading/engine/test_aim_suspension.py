"""An instrument suspended during an auction."""

import pytest

from tests.trading.engine.desk import Desk, refusal

pytestmark = pytest.mark.rule("AIM 6010.4")


def suspend(desk, until):
    desk.play(op="suspend", symbol="X")
    desk.clock(until)
    state = desk.state()
    assert (state["phase"], state["indicative_price"], desk.trades) == ("suspended", None, [])
    desk.play(op="suspend", symbol="X", suspended=False)
    return desk.state()["phase"]


@pytest.mark.rule("AIM 2012", "AIM Sec.204.3")
@pytest.mark.parametrize(
    ("start", "end", "phase", "uncrosses"),
    [
        ("08:30:00", "08:59:59", "opening_auction", "09:00:00"),
        ("08:30:00", "09:00:00", "volatility_auction", "09:05:00"),
        ("10:00:00", "10:01:00", "volatility_auction", "10:06:00"),
        ("10:00:00", "12:00:00", "volatility_auction", "12:05:00"),
        ("10:00:00", "17:26:00", "volatility_auction", "17:35:00"),
        ("08:30:00", "17:34:59", "closing_auction", "17:35:00"),
        ("17:31:00", "17:32:00", "closing_auction", "17:35:00"),
        ("17:31:00", "2026-03-03T07:00:00", "closed", "09:00:00"),
        ("17:31:00", "2026-03-03T10:00:00", "volatility_auction", "10:05:00"),
    ],
)
def test_a_crossed_book_trades_only_in_an_auction_after_it_resumes(start, end, phase, uncrosses):
    desk = Desk(start)
    for id in ("s1", "b1"):
        desk.order(id, 100, "10.60", validity="gtd", expires="2026-03-03")
    assert suspend(desk, end) == phase
    desk.clock("2026-03-03T18:00:00")
    assert [(e["kind"], e["at"][11:]) for e in desk.events if e["event"] == "trade"] == [("auction", uncrosses)]


def test_a_book_uncrossed_by_a_cancel_resumes_in_continuous_trading():
    desk = Desk("08:30:00")
    desk.order("b1", 100, "10.00")
    desk.order("s1", 100, "10.00")
    desk.play(op="suspend", symbol="X")
    assert refusal(desk.quote("q", "9.90", "10.10")) == "AIM 6010.4"
    assert refusal(desk.play(op="cancel", id="s1")) is None
    assert suspend(desk, "10:00:00") == "continuous"


@pytest.mark.rule("AIM 2036")
def test_orders_without_limits_never_reach_continuous_trading_as_they_are():
    desk = Desk("08:30:00")
    desk.order("b1", 100)
    desk.order("b2", 100, type="market_to_limit")
    suspend(desk, "10:00:00")
    desk.clock("10:05:00")
    state = desk.state()
    assert (state["phase"], state["bids"]) == ("continuous", [["b2", "10.00", 100]])


@pytest.mark.rule("AIM 2037", "AIM 2060.4")
@pytest.mark.parametrize("at", ["17:32:00", "17:36:00"])
def test_a_suspension_over_the_close_gives_no_price_and_still_ends_the_days_orders(at):
    desk, gtd = Desk("17:31:00"), {"validity": "gtd", "expires": "2026-03-03"}
    desk.order("b1", 100, **gtd)
    desk.order("b2", 100, type="market_to_limit", **gtd)
    desk.order("s1", 100, "11.01")
    desk.clock(at)
    assert suspend(desk, "18:00:00") == "closed"
    state = desk.state()
    assert (state["bids"], state["asks"], state["reference_price"]) == ([["b2", "10.00", 100]], [], "10.00")
