"""Bonds on ExtraMOT and MOT: residual life, currencies, order types and the day's prices."""

from decimal import Decimal

import pytest

from tests.trading.engine.desk import Desk, refusal

TICK_RULES = {"EXTRAMOT": "ExtraMOT Sec.202.1", "MOT": "N2016 IA.6.3.5"}
# A maturity, as seen from 2 March 2026, with its tick and the highest order, static and dynamic prices around 100.
LIVES = [
    ("2028-03-02", "0.001", "110", "102", "101"),
    ("2028-03-03", "0.01", "115", "103.5", "102"),
    ("2036-03-02", "0.01", "115", "103.5", "102"),
    ("2036-03-03", "0.01", "120", "105", "103"),
    (None, "0.01", "120", "105", "103"),
]
either_market = pytest.mark.parametrize("market", TICK_RULES)
each_life = pytest.mark.parametrize(("maturity", "tick", "order", "static", "dynamic"), LIVES)


def plus(price, step):
    return str(Decimal(price) + Decimal(step))


def closed(desk):
    desk.clock("18:00:00")
    state = desk.state()
    return state["reference_price"], state["official_price"]


@pytest.mark.rule("ExtraMOT Sec.202.1", "N2016 IA.6.3.5")
@either_market
def test_the_fine_tick_starts_on_the_day_that_two_years_remain(market):
    desk = Desk(market=market, maturity="2028-03-03")
    [refused] = desk.order("b1", 1000, "99.995")
    assert refused["rule"] == TICK_RULES[market]
    assert "0.01 tick; try 99.99 or 100.00" in refused["reason"]
    desk.clock("2026-03-03T10:00:00")
    assert refusal(desk.order("b2", 1000, "99.995")) is None
    assert "0.001 tick; try 99.995 or 99.996" in desk.order("b3", 1000, "99.9955")[0]["reason"]


@pytest.mark.rule("ExtraMOT 2026", "ExtraMOT Sec.204.1")
@either_market
@each_life
def test_the_order_limit_follows_residual_life(market, maturity, tick, order, static, dynamic):
    desk, lowest = Desk(market=market, maturity=maturity), str(200 - Decimal(order))
    assert refusal(desk.order("s1", 1000, order)) is None
    assert refusal(desk.order("b1", 1000, lowest)) is None
    assert refusal(desk.order("b2", 1000, plus(lowest, f"-{tick}"))) == "ExtraMOT 2026"
    [refused] = desk.order("s2", 1000, plus(order, tick))
    assert refused["rule"] == "ExtraMOT 2026"
    assert f"{lowest}.00 to {order}.00" in refused["reason"]


@pytest.mark.rule("ExtraMOT 2044", "ExtraMOT Sec.204.1")
@each_life
def test_the_contract_limits_follow_residual_life(maturity, tick, order, static, dynamic):
    for prices, phase in [
        (["100", dynamic, static], "continuous"),
        (["100", plus(dynamic, tick)], "volatility_auction"),
        (["100", dynamic, plus(static, tick)], "volatility_auction"),
    ]:
        desk = Desk(market="EXTRAMOT", maturity=maturity)
        for price in prices:
            desk.trade(1000, price)
        assert desk.state()["phase"] == phase
        assert len(desk.trades) == len(prices) - (phase != "continuous")


@pytest.mark.rule("ExtraMOT 2013")
def test_the_nominal_value_is_a_multiple_of_the_lot():
    [refused] = Desk(market="EXTRAMOT").order("b1", 2500, "100")
    assert refused["rule"] == "ExtraMOT 2013"
    assert "try 2000 or 3000" in refused["reason"]


@pytest.mark.rule("ExtraMOT Sec.202.3")
@pytest.mark.parametrize(
    ("currency", "qty", "price", "cash"),
    [
        ("EUR", 50_000, "99.875", "49937.50"),
        ("EUR", 100, "100.005", "100.01"),
        ("USD", 100, "100.004", "100.00"),
        ("JPY", 1000, "100.05", "1001"),
        ("JPY", 1000, "100.049", "1000"),
    ],
)
def test_cash_is_a_percentage_of_nominal_rounded_to_the_minor_unit(currency, qty, price, cash):
    desk = Desk(market="EXTRAMOT", currency=currency, lot=100, maturity="2027-01-15")
    desk.trade(qty, price)
    assert [Decimal(event["value"]) for event in desk.events if event["event"] == "trade"] == [Decimal(cash)]


@pytest.mark.rule("ExtraMOT 2027")
@pytest.mark.parametrize(("currency", "largest"), [("EUR", 50_000_000), ("USD", 60_000_000), ("JPY", 9_500_000_000)])
def test_the_largest_order_is_converted_to_the_bonds_currency(currency, largest):
    desk = Desk(market="EXTRAMOT", currency=currency)
    assert refusal(desk.order("b1", largest, "100")) is None
    [refused] = desk.order("b2", largest + 1000, "100")
    assert refused["rule"] == "ExtraMOT 2027"
    assert f"{largest + 1000}.00 {currency}" in refused["reason"]
    assert refusal(desk.order("b3", largest + 1000, "99.99")) is None


@pytest.mark.rule("ExtraMOT 5010", "ExtraMOT 5011", "SeDeX 5010")
@pytest.mark.parametrize(
    ("market", "price"), [("EXTRAMOT", "100"), ("MOT", "100"), ("ETFPLUS", "20"), ("SEDEX", "1.01")]
)
@pytest.mark.parametrize(
    ("day", "settles"),
    [
        ("2026-03-05", "2026-03-09"),
        ("2026-04-01", "2026-04-07"),
        ("2026-04-30", "2026-05-05"),
        # TARGET is open on 24 and 31 December, when the market is not.
        ("2026-12-22", "2026-12-24"),
        ("2026-12-30", "2027-01-04"),
    ],
)
def test_euro_contracts_settle_on_the_second_target_day(market, price, day, settles):
    desk = Desk(f"{day}T10:00:00", market, **({"rfe_ms": 0} if market == "SEDEX" else {}))
    if market == "SEDEX":
        desk.quote("q", "1.00", "1.02")
    desk.trade(1000, price)
    assert [event["settlement_date"] for event in desk.events if event["event"] == "trade"] == [settles]


@pytest.mark.rule("ExtraMOT 2021", "ExtraMOT 2022", "ExtraMOT 2023.1", "N2016 4.3.2")
@either_market
@pytest.mark.parametrize(
    ("at", "order", "extramot_rule"),
    [
        ("08:30:00", {"type": "market"}, None),
        ("08:30:00", {"type": "market_to_limit"}, None),
        ("08:30:00", {"type": "iceberg", "price": "99", "peak": 10_000}, "ExtraMOT 2023.1"),
        ("10:00:00", {"type": "iceberg", "price": "99", "peak": 10_000}, None),
        ("10:00:00", {"type": "iceberg", "price": "99", "peak": 9000}, "ExtraMOT 2023.1"),
        ("10:00:00", {"type": "market_to_limit"}, "ExtraMOT 2022"),
        ("10:00:00", {"type": "unpriced"}, "ExtraMOT 2021"),
        ("10:00:00", {"type": "stop_limit", "price": "101", "stop_price": "101"}, "ExtraMOT 2021"),
    ],
)
def test_each_phase_takes_its_order_types(market, at, order, extramot_rule):
    desk = Desk(at, market)
    desk.quote("q", "98", "102")
    rule = extramot_rule and (extramot_rule if market == "EXTRAMOT" else "N2016 4.3.2")
    assert refusal(desk.order("b1", 50_000, **order)) == rule


@pytest.mark.rule("ExtraMOT Sec.201.1", "ExtraMOT 2043")
@either_market
def test_a_good_till_date_order_does_not_outlive_the_day(market):
    desk = Desk(market=market)
    assert refusal(desk.order("b1", 1000, "99", validity="gtd", expires="2026-03-03")) == "ExtraMOT Sec.201.1"
    desk.order("b2", 1000, "99", validity="gtd", expires="2026-03-02")
    desk.clock("18:00:00")
    assert desk.cancelled == {"b2": (1000, "expired")}


@pytest.mark.rule("ExtraMOT 2070.2")
@either_market
def test_the_reference_price_leans_towards_the_latest_best_prices(market):
    desk = Desk(market=market)
    desk.order("b1", 1000, "99")
    desk.order("s1", 1000, "101")
    desk.order("b2", 1000, "98")
    desk.order("b3", 1000, "100")
    desk.order("b4", 1000, "100")
    desk.order("s2", 1000, "100.50")
    desk.clock("17:31:00")
    desk.order("b5", 1000, "100.40")
    # (100 + 2 * 100.5 + 3 * 100.25) / 6
    assert closed(desk) == ("100.2917", None)


@pytest.mark.rule("ExtraMOT 2070.3")
def test_without_offers_the_last_ten_best_bids_give_the_reference_price():
    desk = Desk(market="EXTRAMOT")
    for price in range(88, 100):
        desk.order(f"b{price}", 1000, str(price))
    # (90 + 2 * 91 + ... + 10 * 99) / 55
    assert closed(desk) == ("96.00", None)
    desk.clock("2026-03-03T08:00:00")
    assert (desk.state()["static_price"], desk.state()["dynamic_price"]) == ("96.00", "96.00")
    desk.clock("2026-03-03T18:00:00")
    assert desk.state()["reference_price"] == "96.00"


@pytest.mark.rule("ExtraMOT 2070.4", "ExtraMOT 2080")
def test_offers_and_contracts_alone_leave_the_reference_price_as_it_was():
    desk = Desk(market="EXTRAMOT")
    desk.trade(1000, "101")
    desk.trade(2000, "102")
    desk.order("s1", 1000, "103")
    assert closed(desk) == ("100.00", "101.6667")
