"""SeDeX's ticks, order limit, pre-arranged trades, and valuation, closing and official prices."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def quoted(**terms):
    desk = Desk(market="SEDEX", **{"rfe_ms": 0} | terms)
    desk.quote("q", "1.00", "1.04")
    return desk


def cross(desk, price, **more):
    return desk.play(op="cross", id="c", symbol="X", buyer="A", seller="B", qty=500, price=price, **more)


def closed(desk):
    desk.clock("17:30:00")
    return desk.state()["reference_price"], desk.state()["official_price"]


@pytest.mark.rule("SeDeX Sec.220.1", "N2016 IA.7.3.4")
@pytest.mark.parametrize(
    ("currency", "below", "edge", "off_tick", "above"),
    [
        ("EUR", "0.0029", "0.003", "0.0031", "0.0035"),
        ("EUR", "0.2995", "0.30", "0.3005", "0.301"),
        ("USD", "1.499", "1.50", "1.501", "1.505"),
        ("EUR", "2.995", "3.00", "3.005", "3.01"),
        ("EUR", "29.99", "30.00", "30.005", "30.01"),
        ("JPY", "0.29", "0.30", "0.31", "0.35"),
        ("JPY", "29.95", "30.00", "30.05", "30.10"),
        ("JPY", "149.90", "150.00", "150.10", "150.50"),
        ("JPY", "299.50", "300.00", "300.50", "301.00"),
        ("JPY", "2999", "3000.00", "3001", "3005.00"),
    ],
)
def test_the_ticks_on_each_side_of_an_edge(currency, below, edge, off_tick, above):
    desk = Desk(market="SEDEX", currency=currency, reference_price=edge)
    assert [refusal(desk.order(f"b{price}", 1, price)) for price in (below, edge, above)] == [None] * 3
    [refused] = desk.order("b1", 1, off_tick)
    assert refused["rule"] == ("N2016 IA.7.3.4" if currency == "JPY" else "SeDeX Sec.220.1")
    assert f"try {edge} or {above}" in refused["reason"]


@pytest.mark.rule("SeDeX 2028", "SeDeX Sec.230.1")
def test_the_order_limit_moves_from_the_closing_price_to_the_valuation_price_after_the_call():
    desk = Desk("08:00:00", "SEDEX", reference_price="1.00")
    desk.quote("q", "1.19", "1.21")
    [refused] = desk.order("s1", 100, "1.505")
    assert refused["rule"] == "SeDeX 2028"
    assert "0.50 to 1.50, the limits around 1.00" in refused["reason"]
    desk.clock("09:05:00")
    assert refusal(desk.order("s2", 100, "1.80")) is None
    assert "0.60 to 1.80, the limits around 1.20" in desk.order("b1", 100, "0.599")[0]["reason"]
    desk.play(op="cancel", id="q")
    assert refusal(desk.order("b2", 100, "0.599")) == "SeDeX 2028"
    desk.clock("2026-03-03T08:00:00")
    assert "the limits around 1.20" in desk.order("b3", 100, "0.599")[0]["reason"]


@pytest.mark.rule("SeDeX 2051")
def test_the_valuation_price_is_the_books_middle_while_the_provider_is_present():
    desk = quoted()
    assert desk.state()["valuation_price"] == "1.02"
    desk.order("b1", 100, "1.011")
    assert desk.state()["valuation_price"] == "1.0255"
    desk.order("s1", 100, "1.03")
    desk.play(op="cancel", id="q")
    desk.order("s2", 100, "1.02")
    state = desk.state()
    assert (state["valuation_price"], state["static_price"], state["dynamic_price"]) == ("1.0205", None, None)


@pytest.mark.rule("SeDeX 2051", "SeDeX 2040")
def test_a_pending_order_does_not_show_in_the_valuation_price():
    desk = quoted(rfe_ms=600)
    desk.order("b1", 100, "1.30")
    assert desk.state()["valuation_price"] == "1.02"


@pytest.mark.rule("SeDeX 2060", "SeDeX 2100")
@pytest.mark.parametrize(("last_quote", "closing"), [(("1.01", "1.03"), "1.00"), (("1.01", "1.05"), "1.03")])
def test_a_valuation_price_outranks_the_last_contract_only_by_changing(last_quote, closing):
    desk = quoted()
    desk.order("b1", 100)
    desk.order("s1", 200)
    desk.quote("q2", *last_quote)
    assert closed(desk) == (closing, "1.0133")


@pytest.mark.rule("SeDeX 2060", "SeDeX 2100")
def test_a_day_without_the_provider_keeps_the_closing_price():
    desk = Desk(market="SEDEX")
    desk.trade(100, "1.10")
    assert closed(desk) == ("1.01", None)


@pytest.mark.rule("SeDeX 2050", "SeDeX 2060", "SeDeX 2100")
def test_a_pre_arranged_trade_may_leave_the_quote_and_is_not_in_the_official_price():
    desk = quoted()
    desk.order("b1", 100)
    assert refusal(cross(desk, "1.535")) == "SeDeX 2028"
    cross(desk, "1.53", confirmed=False)
    assert len(desk.trades) == 1
    desk.play(op="confirm", id="c")
    assert (desk.trades[1:], desk.state()["valuation_price"]) == ([("c", "c", "1.53", 500)], "1.02")
    assert closed(desk) == ("1.53", "1.04")


@pytest.mark.rule("SeDeX 2050")
@pytest.mark.parametrize("at", ["08:00:00", "10:00:00"])
def test_the_call_and_a_reservation_take_no_pre_arranged_trade(at):
    assert refusal(cross(Desk(at, "SEDEX"), "1.01")) == "SeDeX 2050"
