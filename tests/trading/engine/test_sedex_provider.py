"""What a SeDeX liquidity provider declares, and the others who may quote beside it."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def declare(desk, status, member="LP"):
    return refusal(desk.play(op="provider", id="p", member=member, symbol="X", status=status))


def quoted(**terms):
    desk = Desk(market="SEDEX", **{"rfe_ms": 0} | terms)
    desk.quote("q", "1.00", "1.02")
    return desk


@pytest.mark.rule("SeDeX 4003.1", "SeDeX 2051")
def test_the_provider_switches_to_bid_only_and_back():
    desk = quoted()
    assert declare(desk, "bid_only", "A") == "SeDeX 4003.1"
    assert declare(desk, "bid_only") is None
    state = desk.state()
    assert (state["phase"], state["asks"], state["valuation_price"]) == ("continuous", [], "1.00")
    assert refusal(desk.quote("q2", "1.00", "1.02")) == "SeDeX 4003.1"
    declare(desk, "two_sided")
    assert desk.state()["phase"] == "reservation"
    desk.quote("q3", "1.00", "1.02")
    assert desk.state()["phase"] == "continuous"


@pytest.mark.rule("SeDeX 4003.1", "SeDeX Sec.222.1")
@pytest.mark.parametrize("side", [{"bid": "1.00"}, {"ask": "1.02"}])
def test_a_quote_with_one_side_reserves_the_instrument(side):
    desk = quoted()
    desk.quote("q2", **side)
    desk.trade(100, "1.01")
    assert (desk.state()["phase"], desk.trades) == ("reservation", [])


@pytest.mark.rule("SeDeX Sec.222.1")
@pytest.mark.parametrize(
    ("bid", "limit", "virtual_offer"),
    [("1.00", "1.20", "1.10"), ("1.005", "1.20", "1.106"), ("1.42", "1.70", "1.56"), ("0.0004", "0.0006", "0.0005")],
)
def test_the_virtual_offer_caps_a_bid_only_contract(bid, limit, virtual_offer):
    desk = Desk(market="SEDEX", reference_price=bid, rfe_ms=0)
    declare(desk, "bid_only")
    desk.quote("q", bid)
    desk.order("b1", 100, limit)
    assert desk.trades == []
    desk.order("s1", 100, bid)
    assert desk.trades == [("b1", "s1", virtual_offer, 100)]


@pytest.mark.rule("SeDeX Sec.222.1")
def test_orders_that_meet_above_the_virtual_offer_wait_for_a_higher_bid():
    desk = quoted()
    declare(desk, "bid_only")
    desk.trade(100, "1.101")
    assert (desk.state()["phase"], desk.trades) == ("reservation", [])
    desk.quote("q2", "1.001")
    assert (desk.state()["phase"], desk.trades[0][2]) == ("continuous", "1.101")


@pytest.mark.rule("SeDeX 2043.1", "SeDeX 2043.3", "SeDeX 2043.4", "SeDeX 2043.5")
def test_in_a_buy_back_sellers_queue_until_the_provider_bids():
    desk = Desk(market="SEDEX", buy_back=True)
    desk.order("s1", 600, "0.99")
    desk.order("s2", 600, "1.05")
    desk.play(op="modify", id="s2", price="0.98")
    desk.quote("q", "1.00")
    assert desk.trades == [("q", "s2", "1.00", 600), ("q", "s1", "1.00", 400)]
    assert (desk.state()["phase"], desk.state()["asks"]) == ("reservation", [["s1", "0.99", 200]])


@pytest.mark.rule("SeDeX 2043.1", "SeDeX 4003.1")
def test_in_a_buy_back_nobody_else_buys_by_any_means():
    desk = Desk(market="SEDEX", buy_back=True, secondary_providers=["M"])
    desk.quote("q", "1.00")
    for events in (
        desk.order("b1", 100),
        desk.order("b2", 100, type="stop_on_quote", stop_price="1.10"),
        desk.quote("m", "0.99", "1.05", member="M"),
        desk.play(op="cross", id="c", symbol="X", buyer="A", seller="B", qty=100, price="1.00"),
    ):
        assert refusal(events) == "SeDeX 2043.1"
    assert declare(desk, "two_sided")


@pytest.mark.rule("SeDeX 2043.7")
def test_payment_after_knock_out_is_a_buy_back_that_cannot_be_undone():
    desk = quoted()
    desk.order("b1", 100, "1.01")
    desk.order("b2", 100, type="stop_on_quote", stop_price="1.10")
    desk.order("s1", 100, "1.05")
    assert declare(desk, "payment_after_knock_out") is None
    assert set(desk.cancelled) == {"b1", "b2", "q"}
    desk.quote("q2", "0.60")
    desk.order("s2", 100)
    assert desk.trades == [("q2", "s2", "0.60", 100)]
    assert declare(desk, "two_sided")
    desk.clock("2026-03-03T10:00:00")
    assert refusal(desk.order("b3", 100, "0.60")) == "SeDeX 2043.1"


@pytest.mark.rule("SeDeX Sec.20.3")
@pytest.mark.parametrize(("at", "phase"), [("08:00:00", "call"), ("10:00:00", "reservation")])
def test_an_inactive_product_waits_for_its_provider(at, phase):
    desk = Desk(market="SEDEX", inactive=True)
    desk.clock(f"2026-03-03T{at}")
    assert desk.state()["phase"] == "suspended"
    assert refusal(desk.order("b1", 100, "1.00")) == refusal(desk.quote("q", "1.00", "1.02")) == "SeDeX Sec.20.3"
    assert declare(desk, "active", "A")
    assert (declare(desk, "active"), desk.state()["phase"]) == (None, phase)
    assert declare(desk, "active")
    desk.clock(f"2026-03-04T{at}")
    assert desk.state()["phase"] == phase


@pytest.mark.rule("SeDeX Sec.20.3", "SeDeX 6010.4")
def test_activation_does_not_lift_a_suspension():
    desk = Desk(market="SEDEX", inactive=True)
    desk.play(op="suspend", symbol="X")
    declare(desk, "active")
    assert refusal(desk.order("b1", 100, "1.00")) == "SeDeX 6010.4"


@pytest.mark.rule("SeDeX 2040", "SeDeX Sec.222.1")
def test_a_secondary_providers_quote_sets_no_bounds_and_answers_no_request():
    desk = Desk(market="SEDEX", secondary_providers=["M"])
    desk.quote("m1", "1.005", "1.015", member="M")
    assert desk.state()["phase"] == "reservation"
    desk.quote("q", "1.00", "1.02")
    desk.order("b1", 100, "1.02")
    desk.quote("m2", "1.005", "1.015", member="M")
    assert desk.trades == []
    desk.clock("10:00:00.600")
    assert desk.trades == [("b1", "m2", "1.015", 100)]
    desk.quote("m3", "1.03", "1.04", 100, member="M")
    assert len(desk.trades) == 1
    desk.clock("10:00:01.200")
    assert desk.trades[1:] == [("m3", "q", "1.02", 100)]


@pytest.mark.rule("SeDeX 2040")
@pytest.mark.parametrize(
    "line",
    [
        {"op": "terms", "symbol": "X", "ems": 2000},
        {"op": "provider", "id": "p", "member": "LP", "symbol": "X", "status": "bid_only"},
        {"op": "provider", "id": "p", "member": "LP", "symbol": "X", "status": "payment_after_knock_out"},
    ],
)
def test_only_a_quote_or_the_clock_ends_a_request_for_execution(line):
    desk = Desk(market="SEDEX", rfe_ms=3000)
    desk.quote("q", "1.00", "1.02")
    desk.order("s1", 100)
    desk.play(**line)
    assert desk.trades == []


@pytest.mark.rule("SeDeX 2043.2", "SeDeX 2043.4")
def test_a_providers_buy_order_in_a_buy_back_pays_its_own_price():
    desk = Desk(market="SEDEX", buy_back=True, rfe_ms=0)
    desk.quote("q", "1.00")
    desk.order("s1", 100, "1.02")
    desk.order("b1", 100, "1.05", member="LP")
    assert desk.trades == [("b1", "s1", "1.05", 100)]


@pytest.mark.rule("SeDeX 2043.7")
def test_after_a_knock_out_the_provider_can_bid_the_final_value():
    desk = Desk(market="SEDEX")
    desk.quote("q", "1.00", "1.02")
    desk.play(op="provider", id="p", member="LP", symbol="X", status="payment_after_knock_out")
    assert refusal(desk.quote("q2", "0.05")) is None
