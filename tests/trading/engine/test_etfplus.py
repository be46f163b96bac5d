"""ETFplus: its ticks, its order types, and each class's size and distance."""

from decimal import Decimal

import pytest

from tests.trading.engine.desk import Desk, refusal

CENT = Decimal("0.01")
# The least size of a block or a request, with an EMS of 1,000, and the distance in percent.
each_class = pytest.mark.parametrize(
    ("kind", "least", "percent"),
    [
        ("index_etf_1", 2000, "2"),
        ("index_etf_2", 4000, "2.5"),
        ("structured_etf_1", 4000, "2.5"),
        ("structured_etf_2", 4000, "5"),
        ("active_etf_1", 2000, "2"),
        ("active_etf_2", 4000, "2.5"),
        ("active_etf_3", 4000, "2.5"),
        ("etc_etn_1", 4000, "5"),
        ("etc_etn_2", 4000, "5"),
        ("etc_etn_3", 4000, "7.5"),
    ],
)


def fund(kind):
    return Desk(market="ETFPLUS", reference_price="100", **{"class": kind})


def edges(bid, ask, percent):
    """Each end of the range and the cent beyond it, with whether that price is allowed."""
    low, high = bid * (1 - Decimal(percent) / 100), ask * (1 + Decimal(percent) / 100)
    return [(str(low - CENT), False), (str(low), True), (str(high), True), (str(high + CENT), False)]


def cross(desk, qty, price):
    return refusal(desk.play(op="cross", id=f"{qty}@{price}", symbol="X", buyer="A", seller="B", qty=qty, price=price))


@pytest.mark.rule("N2016 IA.8.3.5")
@pytest.mark.parametrize(
    ("below", "edge", "off_tick", "above"),
    [
        ("0.2499", "0.25", "0.2501", "0.2505"),
        ("0.9995", "1.00", "1.0005", "1.001"),
        ("1.999", "2.00", "2.001", "2.0025"),
        ("4.9975", "5.00", "5.0025", "5.005"),
        ("49.995", "50.00", "50.005", "50.01"),
    ],
)
def test_the_tick_widens_just_above_each_edge(below, edge, off_tick, above):
    desk = Desk(market="ETFPLUS", reference_price=edge)
    assert [refusal(desk.order(f"b{price}", 1, price)) for price in (below, edge, above)] == [None] * 3
    [refused] = desk.order("b1", 1, off_tick)
    assert refused["rule"] == "N2016 IA.8.3.5"
    assert f"try {edge} or {above}" in refused["reason"]


@pytest.mark.rule("N2016 4.3.2")
def test_an_unpriced_order_betters_its_side_by_the_tick_beyond_it():
    desk = Desk(market="ETFPLUS", reference_price="5")
    assert refusal(desk.order("b0", 1, type="unpriced")) == "N2016 4.3.2"
    desk.order("b1", 1, "4.9975")
    desk.order("b2", 1, type="unpriced")
    desk.order("b3", 1, type="unpriced")
    assert desk.state()["bids"] == [["b3", "5.005", 1], ["b2", "5.00", 1], ["b1", "4.9975", 1]]


@pytest.mark.rule("N2016 4.3.2")
@pytest.mark.parametrize("at", ["08:30:00", "17:31:00"])
def test_an_auction_takes_market_to_limit_orders_but_no_market_orders(at):
    desk = Desk(at, "ETFPLUS")
    assert refusal(desk.order("b1", 1)) == "N2016 4.3.2"
    assert refusal(desk.order("b2", 1, type="market_to_limit")) is None


@pytest.mark.rule("ExtraMOT 2026", "ExtraMOT 2044")
@pytest.mark.parametrize(
    ("category", "order", "dynamic"),
    [("bond_overnight", "101", "100.15"), ("equity", "130", "102.50"), ("note_index_over_3x", "170", "110")],
)
def test_the_limits_follow_the_instruments_category(category, order, dynamic):
    for price, phase in ((dynamic, "continuous"), (str(Decimal(dynamic) + CENT), "volatility_auction")):
        desk = Desk(market="ETFPLUS", reference_price="100", limit_category=category)
        assert refusal(desk.order("s1", 1, order)) is None
        assert refusal(desk.order("s2", 1, f"{order}.01")) == "ExtraMOT 2026"
        desk.trade(1, price)
        assert desk.state()["phase"] == phase


@pytest.mark.rule("N2016 IA.8.3.3")
@each_class
def test_a_cross_with_no_spread_stays_near_the_dynamic_price(kind, least, percent):
    desk = fund(kind)
    for price, is_allowed in edges(100, 100, percent):
        assert cross(desk, 1, price) == (None if is_allowed else "N2016 IA.8.3.3")


@pytest.mark.rule("N2016 IA.8.3.3")
@each_class
def test_only_a_block_may_leave_the_spread(kind, least, percent):
    desk = fund(kind)
    desk.quote("q", "100", "102", 10_000)
    assert cross(desk, least - 1, "102.01") == "N2016 IA.8.3.3"
    for price, is_allowed in edges(100, 102, percent):
        assert cross(desk, least, price) == (None if is_allowed else "N2016 IA.8.3.3")


@pytest.mark.rule("N2016 IA.8.3.4")
@each_class
def test_a_request_has_its_classs_size_and_distance(kind, least, percent):
    desk = fund(kind)
    desk.quote("q", "100", "102")
    [refused] = desk.play(op="rfq", id="small", member="A", symbol="X", qty=least - 1)
    assert refused["rule"] == "N2016 IA.8.3.4"
    assert f"less than {least}, which is {least // 1000} times" in refused["reason"]
    for price, is_allowed in edges(100, 102, percent):
        desk.play(op="rfq", id=price, member="A", symbol="X", qty=least, anonymous=True)
        desk.play(op="rfq_response", id=f"a{price}", rfq=price, member="B", qty=least, ask=price)
        executed = desk.play(op="rfq_execute", id="e", rfq=price, side="buy")
        assert refusal(executed) == (None if is_allowed else "N2016 IA.8.3.4")
    assert len(desk.trades) == 2


@pytest.mark.rule("N2016 4.3.7", "N2016 IA.8.3.3")
def test_an_open_end_fund_takes_no_request_and_no_cross():
    desk = fund("open_end_fund")
    assert refusal(desk.play(op="rfq", id="r", member="A", symbol="X", qty=10_000)) == "N2016 4.3.7"
    assert cross(desk, 10_000, "100") == "N2016 IA.8.3.3"
