import pytest

from tests.trading.engine.desk import Desk, refusal

pytestmark = pytest.mark.rule("AIM 4001", "AIM-2009 Art.4")


def book(desk):
    state = desk.state()
    return state["bids"], state["asks"]


@pytest.mark.rule("AIM 2025")
@pytest.mark.parametrize(("qty", "ids"), [(600, ["q2", "b1"]), (700, ["b1", "q2"])])
def test_a_side_keeps_its_place_up_to_the_quantity_still_open(qty, ids):
    desk = Desk()
    desk.quote("q1", "9.90", "10.10")
    desk.order("b1", 100, "9.90")
    desk.order("s1", 400, "9.90")
    desk.quote("q2", "9.90", "10.10", qty)
    assert [bid[0] for bid in book(desk)[0]] == ids


@pytest.mark.parametrize(("bid", "ask"), [("10.20", "10.30"), ("9.70", "9.80")])
def test_a_new_quote_never_meets_the_one_it_replaces(bid, ask):
    desk = Desk()
    desk.quote("q1", "9.90", "10.10")
    desk.quote("q2", bid, ask)
    assert (desk.trades, book(desk)) == ([], ([["q2", bid, 1000]], [["q2", ask, 1000]]))


def test_a_one_sided_quote_replaces_both_sides_of_its_own_member_only():
    desk = Desk()
    desk.quote("q1", "9.90", "10.10")
    desk.quote("r1", "9.80", "10.20", member="C")
    desk.quote("q2", ask="10.30")
    assert book(desk) == ([["r1", "9.80", 1000]], [["r1", "10.20", 1000], ["q2", "10.30", 1000]])


@pytest.mark.parametrize(
    ("fields", "rule", "figures"),
    [
        ({"bid": "10.10"}, "AIM 4001", "The bid 10.10 must be below the ask 10.10."),
        ({"ask": "10.105"}, "AIM Sec.203", "try 10.10 or 10.11"),
        ({"ask": "15.01"}, "AIM 2029", "5.00 to 15.00"),
        ({"ask_qty": 150}, "AIM 2027", "try 100 or 200"),
        ({"bid_qty": 0}, "AIM 2027", "one lot of 100"),
        ({"ask_qty": 5_000_000}, "AIM 2028", "50500000.00 EUR"),
        ({"ask_qty": None}, "AIM 4001", "price and its quantity"),
        ({"bid": None, "ask": None}, "AIM 4001", "a bid, an ask or both"),
    ],
)
def test_one_bad_side_refuses_the_whole_quote_and_leaves_the_old_one(fields, rule, figures):
    desk = Desk()
    desk.quote("q1", "9.80", "10.20")
    (event,) = desk.quote("q2", **{"bid": "9.90", "ask": "10.10"} | fields)
    assert event["rule"] == rule
    assert figures in event["reason"]
    assert book(desk) == ([["q1", "9.80", 1000]], [["q1", "10.20", 1000]])


def test_a_quote_cannot_be_changed_and_can_be_cancelled_once_its_bid_is_filled():
    desk = Desk()
    desk.quote("q1", "9.90", "10.10")
    assert refusal(desk.play(op="modify", id="q1", qty=500)) == "AIM 4001"
    desk.order("s1", 1000)
    assert refusal(desk.play(op="cancel", id="q1")) is None
    assert book(desk) == ([], [])


@pytest.mark.rule("AIM 2044")
def test_when_its_bid_starts_an_auction_both_sides_join_it():
    desk = Desk()
    desk.order("s1", 100, "10.60")
    desk.quote("q1", "10.60", "10.70")
    assert desk.state()["phase"] == "volatility_auction"
    desk.clock("10:05:00")
    assert book(desk) == ([["q1", "10.60", 900]], [["q1", "10.70", 1000]])


@pytest.mark.rule("AIM 2021.4")
def test_a_stop_that_its_bid_wakes_finds_its_ask_in_place():
    desk = Desk()
    desk.order("s1", 100, "10.00")
    desk.order("b1", 100, type="stop", stop_price="10.00")
    desk.quote("q1", "10.00", "10.10")
    assert desk.trades == [("q1", "s1", "10.00", 100), ("b1", "q1", "10.10", 100)]


@pytest.mark.rule("AIM 2035", "AIM 2036", "AIM 2037")
def test_a_quote_trades_in_both_auctions_and_ends_with_the_day():
    desk = Desk("08:30:00")
    desk.quote("q1", "9.90", "10.10")
    desk.order("b1", 100, "10.10")
    desk.clock("17:31:00")
    desk.order("s1", 100, "9.90")
    desk.clock("17:35:00")
    assert (desk.trades, book(desk)) == ([("b1", "q1", "10.10", 100), ("q1", "s1", "9.90", 100)], ([], []))
    assert refusal(desk.quote("q2", "9.90", "10.10")) == "AIM 2012"
