"""Negotiated trades, crosses and blocks in bonds. The EMS is 25,000."""

import pytest

from tests.trading.engine.desk import Desk, refusal

RULES = {"EXTRAMOT": "ExtraMOT 2050", "MOT": "N2016 IA.6.3.3"}
either_market = pytest.mark.parametrize("market", RULES)


def cross(desk, qty, price, **more):
    line = {"id": f"{qty}@{price}", "symbol": "X", "buyer": "A", "seller": "B", "qty": qty, "price": price}
    return desk.play(op="cross", **line | more)


def allowed(desk, qty, *prices):
    return [price for price in prices if refusal(cross(desk, qty, price)) is None]


@pytest.mark.rule("ExtraMOT 2050", "N2016 IA.6.3.3")
@either_market
def test_the_spread_is_weighted_for_the_trades_quantity(market):
    desk = Desk(market=market)
    desk.quote("q1", "99.90", "100.10", 10_000)
    desk.quote("q2", "99.50", "100.70", 30_000, member="C")
    assert allowed(desk, 10_000, "99.89", "99.90", "100.10", "100.11") == ["99.90", "100.10"]
    assert allowed(desk, 20_000, "99.69", "99.70", "100.40", "100.41") == ["99.70", "100.40"]
    [refused] = cross(desk, 40_000, "100.56")
    assert refused["rule"] == RULES[market]
    assert "99.60 to 100.55" in refused["reason"]


@pytest.mark.rule("ExtraMOT 2050")
def test_hidden_quantity_makes_no_spread():
    desk = Desk(market="EXTRAMOT")
    desk.order("b1", 50_000, "99")
    desk.order("s1", 50_000, "101", type="iceberg", peak=10_000)
    assert allowed(desk, 10_000, "110") == []
    assert allowed(desk, 11_000, "110") == ["110"]


@pytest.mark.rule("N2016 IA.6.3.3")
@pytest.mark.parametrize(
    ("kind", "prices"),
    [("bond", ["99.19", "99.20", "100.80", "100.81"]), ("government_bond", ["99.79", "99.80", "100.20", "100.21"])],
)
def test_with_no_spread_a_mot_cross_stays_near_the_last_contract(kind, prices):
    desk = Desk(market="MOT", reference_price="101", **{"class": kind})
    desk.trade(1000, "100")
    assert allowed(desk, 1000, *prices) == prices[1:3]


@pytest.mark.rule("ExtraMOT 2050", "N2016 IA.6.3.3")
@pytest.mark.parametrize(
    ("market", "kind", "least", "prices"),
    [
        ("EXTRAMOT", "bond", 200_000, ["98.49", "98.50", "105.56", "105.57"]),
        ("MOT", "bond", 200_000, ["98.49", "98.50", "105.56", "105.57"]),
        ("MOT", "government_bond", 750_000, ["99.24", "99.25", "104.78", "104.79"]),
    ],
)
def test_a_block_may_leave_the_spread_by_its_classs_distance(market, kind, least, prices):
    desk = Desk(market=market, **{"class": kind})
    desk.quote("q", "100", "104", 1_000_000)
    assert allowed(desk, least - 1000, *prices) == []
    assert allowed(desk, least, *prices) == prices[1:3]
    assert f"{prices[1]} to {prices[2]}" in cross(desk, least, "110")[0]["reason"]


@pytest.mark.rule("ExtraMOT 2050")
def test_a_liquid_bond_takes_only_blocks_and_only_with_both_sides_of_the_book():
    desk = Desk(market="EXTRAMOT", liquid=True)
    desk.order("b1", 500_000, "99")
    assert refusal(cross(desk, 200_000, "100")) == "ExtraMOT 2050"
    desk.order("s1", 500_000, "101")
    assert refusal(cross(desk, 199_000, "100")) == "ExtraMOT 2050"
    assert refusal(cross(desk, 200_000, "100")) is None


@pytest.mark.rule("ExtraMOT Sec.205.1", "ExtraMOT Sec.202.1", "ExtraMOT 2013", "ExtraMOT 2026", "ExtraMOT 2027")
@pytest.mark.parametrize(
    ("qty", "price", "rule"),
    [
        (1000, "115", None),
        (1000, "115.01", "ExtraMOT 2026"),
        (1000, "100.005", "ExtraMOT Sec.202.1"),
        (1500, "100", "ExtraMOT 2013"),
        (50_001_000, "100", "ExtraMOT 2027"),
    ],
)
def test_an_orders_checks_apply_but_not_a_contracts_limits(qty, price, rule):
    desk = Desk(market="EXTRAMOT")
    assert refusal(cross(desk, qty, price)) == rule
    assert desk.state()["phase"] == "continuous"


@pytest.mark.rule("ExtraMOT 2072", "ExtraMOT 2081", "ExtraMOT 2092", "N2016 4.3.10", "N2016 4.3.9.6")
@either_market
def test_a_cross_moves_no_price(market):
    desk = Desk(market=market)
    assert allowed(desk, 9000, "100.50") == ["100.50"]
    assert (desk.state()["static_price"], desk.state()["dynamic_price"]) == ("100.00", "100.00")
    desk.trade(1000, "99")
    assert desk.state()["static_price"] == "99.00"
    desk.clock("18:00:00")
    assert (desk.state()["reference_price"], desk.state()["official_price"]) == ("100.00", "99.00")


@pytest.mark.rule("ExtraMOT 2051")
@pytest.mark.parametrize(
    ("seller", "capacities", "rule"),
    [
        ("B", ("own_account", "client"), None),
        ("B", ("own_account", "own_account"), None),
        ("B", ("client", "client"), None),
        ("A", ("client", "client"), None),
        ("A", ("own_account", "client"), None),
        ("A", ("own_account", "own_account"), "ExtraMOT 2051"),
    ],
)
def test_the_five_capacities(seller, capacities, rule):
    desk = Desk(market="EXTRAMOT")
    events = cross(desk, 1000, "100", seller=seller, buyer_capacity=capacities[0], seller_capacity=capacities[1])
    assert (refusal(events), len(desk.trades)) == (rule, 0 if rule else 1)


@pytest.mark.rule("ExtraMOT 2050", "N2016 IA.6.3.3")
@either_market
def test_the_price_is_checked_again_on_confirmation(market):
    desk = Desk(market=market)
    cross(desk, 1000, "100.50", id="c", confirmed=False)
    desk.quote("q", "99.90", "100.10")
    assert (refusal(desk.play(op="confirm", id="c")), desk.trades) == (RULES[market], [])
    desk.play(op="cancel", id="q")
    desk.play(op="confirm", id="c")
    assert "No negotiated trade c is waiting" in desk.play(op="confirm", id="c")[0]["reason"]
    assert desk.trades == [("c", "c", "100.50", 1000)]


@pytest.mark.rule("ExtraMOT 2050", "N2016 IA.6.3.3")
@either_market
def test_an_auction_takes_neither_a_cross_nor_its_confirmation(market):
    desk = Desk(market=market)
    cross(desk, 1000, "100", id="c", confirmed=False)
    desk.clock("17:30:00")
    assert refusal(cross(desk, 1000, "100")) == refusal(desk.play(op="confirm", id="c")) == RULES[market]
    desk.clock("18:00:00")
    assert desk.cancelled == {"c": (1000, "expired")}


@pytest.mark.rule("ExtraMOT 2050")
def test_a_small_cross_in_a_liquid_bond_is_told_the_true_reason():
    desk = Desk(market="EXTRAMOT", liquid=True)
    desk.quote("q", "99", "101", 500_000)
    [refused] = desk.play(op="cross", id="c", symbol="X", buyer="A", seller="B", qty=1000, price="100")
    assert "liquid" in refused["reason"]
