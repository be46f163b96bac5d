import pytest

from tests.trading.engine.desk import Desk, refusal

pytestmark = pytest.mark.rule("AIM 2023")


@pytest.mark.parametrize(
    ("side", "best", "price"),
    [("bids", "9.995", "10.00"), ("bids", "10.00", "10.01"), ("asks", "10.00", "9.995"), ("asks", "10.01", "10.00")],
)
def test_it_takes_the_next_valid_price_across_a_band_edge(side, best, price):
    desk, id = Desk(), "b" if side == "bids" else "s"
    desk.order(f"{id}1", 100, best)
    desk.order(f"{id}2", 100, type="unpriced")
    assert desk.state()[side][0] == [f"{id}2", price, 100]


def test_it_trades_at_once_in_a_one_tick_spread_and_does_not_follow_the_book():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    desk.order("s1", 100, "10.01")
    desk.order("b2", 300, type="unpriced")
    desk.order("b3", 100, "10.05")
    assert (desk.trades, desk.state()["bids"][1]) == ([("b2", "s1", "10.01", 100)], ["b2", "10.01", 200])
    assert refusal(desk.play(op="modify", id="b2", price="10.10")) is None


@pytest.mark.rule("AIM 2029")
def test_its_price_must_be_within_the_order_limit():
    desk = Desk()
    desk.order("b1", 100, "14.99")
    assert refusal(desk.order("b2", 100, type="unpriced")) is None
    (event,) = desk.order("b3", 100, type="unpriced")
    assert (event["rule"], event["reason"]) == (
        "AIM 2029",
        "Price 15.01 is outside 5.00 to 15.00, the limits around 10.00.",
    )
