"""SeDeX's call, reservation and requests for execution, and what each order type does in them."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def quoted(**terms):
    desk = Desk(market="SEDEX", **terms)
    desk.quote("q", "1.00", "1.02")
    return desk


def requests(desk):
    return [event for event in desk.events if event["event"] == "rfe"]


@pytest.mark.rule("SeDeX 2000.1", "SeDeX Sec.221.1")
def test_nothing_trades_until_the_call_ends():
    desk = Desk("07:29:59", "SEDEX")
    assert refusal(desk.order("b0", 100, "1.02"))
    desk.clock("07:30:00")
    desk.quote("q", "1.00", "1.02")
    desk.order("b1", 100, "1.01")
    desk.order("b2", 100, "1.05")
    desk.play(op="modify", id="b1", price="1.03")
    desk.play(op="cancel", id="b2")
    desk.clock("09:04:59")
    assert (desk.state()["phase"], desk.trades) == ("call", [])
    desk.clock("09:05:00")
    assert (desk.state()["phase"], desk.trades, requests(desk)) == ("continuous", [("b1", "q", "1.02", 100)], [])


@pytest.mark.rule("SeDeX 2022", "SeDeX 2023", "SeDeX 2024", "SeDeX 2025")
@pytest.mark.parametrize(
    ("order", "rule"),
    [
        ({"type": "market"}, "SeDeX 2022"),
        ({"type": "iceberg", "price": "1.00", "peak": 400}, "SeDeX 2023"),
        ({"type": "stop_on_quote_limit", "price": "1.10", "stop_price": "1.10"}, "SeDeX 2024"),
        ({"type": "stop_on_quote", "stop_price": "1.10"}, "SeDeX 2025"),
    ],
)
def test_the_call_refuses_what_a_reservation_takes(order, rule):
    desk = Desk("08:00:00", "SEDEX")
    assert refusal(desk.order("b1", 1000, **order)) == rule
    desk.clock("09:05:00")
    assert (refusal(desk.order("b1", 1000, **order)), desk.state()["phase"]) == (None, "reservation")


@pytest.mark.rule("SeDeX 2021", "SeDeX Sec.210.1", "N2016 4.3.2")
def test_what_the_other_markets_offer_is_refused():
    desk = quoted(rfe_ms=0)
    for order in ({"type": "market_to_limit"}, {"type": "unpriced"}, {"type": "stop", "stop_price": "1.10"}):
        assert refusal(desk.order("b1", 100, **order)) == "SeDeX 2021"
    for order in (
        {"price": "1.02", "validity": "fok"},
        {"price": "1.02", "validity": "gtd", "expires": "2026-03-02"},
        {"type": "stop_on_quote", "stop_price": "1.10", "validity": "ioc"},
    ):
        assert refusal(desk.order("b1", 100, **order)) == "SeDeX Sec.210.1"
    assert refusal(desk.play(op="rfq", id="r", member="A", symbol="X", qty=10_000)) == "N2016 4.3.2"


@pytest.mark.rule("SeDeX Sec.222.1")
@pytest.mark.parametrize(
    ("first", "second", "price"),
    [
        (("b1", "1.015"), ("s1", "1.005"), "1.015"),
        (("s1", "1.005"), ("b1", "1.015"), "1.005"),
        (("b1", "1.10"), ("s1", "1.005"), "1.02"),
        (("s1", "0.90"), ("b1", "1.015"), "1.00"),
        (("b1", None), ("s1", "1.005"), "1.005"),
        (("b1", None), ("s1", None), "1.01"),
    ],
)
def test_an_uncrossing_takes_the_earlier_limit_into_the_quote(first, second, price):
    desk = Desk(market="SEDEX")
    for id, limit in (first, second):
        desk.order(id, 100, limit)
    desk.quote("q", "1.00", "1.02")
    assert (desk.trades, requests(desk)) == ([("b1", "s1", price, 100)], [])


@pytest.mark.rule("SeDeX Sec.222.1")
def test_matches_inside_a_filled_quote_finish_before_the_reservation():
    desk = Desk("08:00:00", "SEDEX")
    desk.quote("q", "1.00", "1.02", 100)
    desk.order("s1", 100, "1.02")
    desk.order("s2", 100, "1.021")
    desk.order("b1", 300, "1.05")
    desk.clock("09:05:00")
    assert desk.trades == [("b1", "q", "1.02", 100), ("b1", "s1", "1.02", 100)]
    assert desk.state()["phase"] == "reservation"
    desk.quote("q2", "1.00", "1.03")
    assert (desk.trades[2:], desk.state()["phase"]) == ([("b1", "s2", "1.021", 100)], "continuous")


@pytest.mark.rule("SeDeX 2022", "SeDeX Sec.222.1")
def test_a_market_orders_remainder_waits_for_the_next_quote():
    desk = quoted(rfe_ms=0)
    desk.order("b1", 1500)
    assert (desk.state()["phase"], desk.state()["bids"][0]) == ("reservation", ["b1", None, 500])
    desk.quote("q2", "1.03", "1.05")
    assert desk.trades == [("b1", "q", "1.02", 1000), ("b1", "q2", "1.05", 500)]


@pytest.mark.rule("SeDeX Sec.210.1")
def test_an_immediate_order_stops_at_the_quote():
    desk = quoted(rfe_ms=0)
    desk.order("s1", 500, "1.03")
    desk.order("b1", 1500, "1.05", validity="ioc")
    assert (desk.trades, desk.cancelled) == ([("b1", "q", "1.02", 1000)], {"b1": (500, "unfilled")})


@pytest.mark.rule("SeDeX 2040")
def test_the_request_is_the_same_whatever_the_order():
    buying, selling = quoted(), quoted()
    buying.order("b1", 100, "1.02")
    selling.order("s1", 700)
    expected = {"event": "rfe", "symbol": "X", "at": "2026-03-02T10:00:00", "ends": "2026-03-02T10:00:00.600000"}
    assert requests(buying) == requests(selling) == [expected]


@pytest.mark.rule("SeDeX 2040")
def test_a_later_order_does_not_prolong_the_period_and_ranks_by_price():
    desk = quoted(rfe_ms=3000)
    desk.order("b1", 600, "1.02")
    desk.clock("10:00:02.999")
    desk.order("b2", 600, "1.03")
    assert desk.trades == []
    desk.clock("10:00:03")
    assert (desk.trades, len(requests(desk))) == ([("b2", "q", "1.02", 600), ("b1", "q", "1.02", 400)], 1)


@pytest.mark.rule("SeDeX 2040", "SeDeX 2027")
def test_a_change_of_price_that_could_trade_starts_a_request():
    desk = quoted()
    desk.order("b1", 100, "1.019")
    assert requests(desk) == []
    desk.play(op="modify", id="b1", price="1.02")
    assert (len(requests(desk)), desk.trades) == (1, [])
    desk.quote("q2", "1.00", "1.02")
    assert desk.trades == [("b1", "q2", "1.02", 100)]


@pytest.mark.rule("SeDeX 2040", "SeDeX 2026")
@pytest.mark.parametrize(("withdrawn", "phase"), [("b1", "continuous"), ("q", "reservation")])
def test_either_party_may_withdraw_during_the_request(withdrawn, phase):
    desk = quoted()
    desk.order("b1", 100, "1.02")
    desk.play(op="cancel", id=withdrawn)
    desk.clock("10:00:01")
    assert (desk.trades, desk.state()["phase"]) == ([], phase)


@pytest.mark.rule("SeDeX 2040", "SeDeX 2042")
def test_a_request_still_pending_at_the_close_makes_no_contract():
    desk = quoted()
    desk.clock("17:29:59.500")
    desk.order("b1", 100, "1.02")
    desk.clock("17:31:00")
    assert (desk.trades, desk.cancelled["b1"]) == ([], (100, "expired"))


@pytest.mark.rule("SeDeX 2040", "SeDeX Sec.222.1")
def test_self_match_prevention_holds_in_continuous_trading_but_not_in_an_uncrossing():
    desk = Desk(market="SEDEX", rfe_ms=0)
    desk.play(op="member", member="A", self_match_prevention=True)
    desk.order("s1", 200, "1.01", member="A")
    desk.order("b1", 100, "1.01")
    desk.quote("q", "1.00", "1.02")
    desk.order("b2", 100, "1.01")
    assert (desk.trades, desk.cancelled) == ([("b1", "s1", "1.01", 100)], {"b2": (100, "self_match")})


@pytest.mark.rule("SeDeX 2024", "SeDeX 2025")
@pytest.mark.parametrize(
    ("id", "stop", "near", "reached", "trade"),
    [
        ("b1", "1.05", ("1.04", "1.049"), ("1.03", "1.05"), ("b1", "q3", "1.05", 100)),
        ("s1", "0.97", ("0.971", "0.98"), ("0.97", "0.99"), ("q3", "s1", "0.97", 100)),
    ],
)
def test_a_stop_wakes_when_the_quote_reaches_it_and_then_asks_the_provider(id, stop, near, reached, trade):
    desk = quoted()
    desk.order(id, 100, type="stop_on_quote", stop_price=stop)
    desk.quote("q2", *near)
    assert requests(desk) == []
    desk.quote("q3", *reached)
    assert (len(requests(desk)), desk.trades) == (1, [])
    desk.clock("10:00:00.600")
    assert desk.trades == [trade]


@pytest.mark.rule("SeDeX 2024", "SeDeX 2026")
def test_a_sleeping_stop_can_be_moved_or_cancelled_and_a_woken_limit_rests():
    desk = quoted(rfe_ms=0)
    for id in ("s1", "s2", "s3"):
        desk.order(id, 100, "0.96", type="stop_on_quote_limit", stop_price="0.97")
    desk.play(op="cancel", id="s2")
    desk.play(op="modify", id="s3", stop_price="0.90")
    desk.quote("q2", "0.95", "0.97")
    assert (desk.trades, desk.state()["asks"]) == ([], [["s1", "0.96", 100], ["q2", "0.97", 1000]])


@pytest.mark.rule("SeDeX 2025")
def test_a_contract_does_not_wake_a_stop_on_quote():
    desk = quoted(rfe_ms=0)
    desk.order("s1", 100, type="stop_on_quote", stop_price="0.99")
    desk.quote("q2", "0.995", "1.02")
    desk.trade(100, "1.00")
    assert len(desk.trades) == 1
    desk.order("s2", 100, type="stop_on_quote", stop_price="0.995")
    assert desk.trades[1:] == [("q2", "s2", "0.995", 100)]


@pytest.mark.rule("SeDeX 2023")
def test_icebergs_trade_tranche_by_tranche_from_the_back_of_their_price():
    desk = quoted(rfe_ms=0)
    desk.order("s1", 1000, "1.01", type="iceberg", peak=400)
    desk.order("s2", 3000, "1.01", type="iceberg", peak=500)
    desk.order("s3", 100, "1.01")
    desk.order("b1", 1500, "1.01")
    fills = [("s1", 400), ("s2", 500), ("s3", 100), ("s1", 400), ("s2", 100)]
    assert [(sell, qty) for _, sell, _, qty in desk.trades] == fills
    assert desk.state()["asks"][:2] == [["s2", "1.01", 400], ["s1", "1.01", 200]]


@pytest.mark.rule("SeDeX 2023")
@pytest.mark.parametrize(
    ("qty", "peak", "rule"), [(1000, 399, "SeDeX 2023"), (400_000, 400, None), (400_001, 400, "SeDeX 2023")]
)
def test_an_iceberg_has_a_least_peak_and_a_most_peaks(qty, peak, rule):
    assert refusal(quoted().order("s1", qty, "1.01", type="iceberg", peak=peak)) == rule


@pytest.mark.rule("SeDeX 2025")
def test_a_quote_that_reaches_a_stop_wakes_it_even_if_a_side_is_then_filled():
    desk = Desk(market="SEDEX", rfe_ms=0)
    desk.quote("q", "1.00", "1.02")
    desk.order("s1", 100, type="stop_on_quote", stop_price="0.95")
    desk.order("b1", 1000, "0.99")
    desk.quote("q2", "0.90", "0.92")
    assert any(e["event"] == "triggered" for e in desk.events)


@pytest.mark.rule("SeDeX 2023")
def test_a_new_tranche_is_the_later_order_and_takes_the_others_price():
    desk = Desk(market="SEDEX", rfe_ms=0)
    desk.quote("q", "1.00", "1.02")
    desk.order("s1", 1200, "1.005", type="iceberg", peak=400)
    desk.order("b1", 1200, "1.02")
    assert [(e["price"], e["aggressor"]) for e in desk.events if e["event"] == "trade"] == [
        ("1.005", "buy"),
        *[("1.02", "sell")] * 2,
    ]
