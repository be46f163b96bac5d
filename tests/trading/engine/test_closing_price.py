"""The end of ExtraMOT's day: the closing auction, early or extended, and trading at its price."""

import pytest

from tests.trading.engine.desk import Desk, refusal

WITH_CLOSING_PRICE_TRADING = [
    {"phase": "opening_auction", "at": "08:00:00"},
    {"phase": "continuous", "at": "09:00:00"},
    {"phase": "closing_auction", "at": "17:30:00"},
    {"phase": "closing_price_trading", "at": "17:35:00"},
    {"phase": "closed", "at": "17:42:00"},
]


def after_the_auction(desk=None, price="101"):
    """The closing auction has traded 1,000, which `trades` no longer lists."""
    desk = desk or Desk(market="EXTRAMOT")
    desk.clock("17:31:00")
    desk.order("b0", 1000, price)
    desk.order("s0", 1000, price)
    desk.clock("17:35:00")
    desk.events.clear()
    return desk


def phases(desk, *times):
    found = []
    for at in times:
        desk.clock(at)
        found.append(desk.state()["phase"])
    return found


@pytest.mark.rule("ExtraMOT 2045")
def test_time_alone_ranks_the_orders_that_accept_the_price():
    desk = after_the_auction()
    desk.order("s1", 1000, "101.01")
    desk.order("s2", 1000, "101")
    desk.order("s3", 1000, "100")
    desk.order("s4", 2000)
    desk.order("b1", 1000, "100.99")
    assert desk.trades == []
    desk.order("b2", 3000, "103")
    assert desk.trades == [("b2", seller, "101.00", 1000) for seller in ("s2", "s3", "s4")]
    assert desk.state()["asks"] == [["s4", None, 1000], ["s1", "101.01", 1000]]


@pytest.mark.rule("ExtraMOT 2045.1", "ExtraMOT 2024", "ExtraMOT 2025")
def test_a_partial_fill_keeps_its_place_and_a_larger_order_loses_it():
    desk = after_the_auction()
    for id in ("b1", "b2", "b3"):
        desk.order(id, 2000, "101")
    desk.order("s1", 1000, "101")
    desk.play(op="modify", id="b2", qty=3000)
    desk.order("s2", 4000, "102")
    desk.play(op="modify", id="s2", price="101")
    assert [(buy, qty) for buy, _, _, qty in desk.trades] == [("b1", 1000), ("b1", 1000), ("b3", 2000), ("b2", 1000)]


@pytest.mark.rule("ExtraMOT 2023.2", "ExtraMOT 2045.2")
def test_what_is_left_rests_until_the_phase_ends():
    desk = after_the_auction()
    desk.order("b1", 1000, type="market_to_limit")
    desk.order("b2", 2000)
    assert desk.state()["bids"] == [["b2", None, 2000], ["b1", "101.00", 1000]]
    assert phases(desk, "17:41:59", "17:42:00") == ["closing_price_trading", "closed"]
    assert desk.cancelled == {"b1": (1000, "expired"), "b2": (2000, "expired")}


@pytest.mark.rule("ExtraMOT 2023.2")
def test_the_phase_takes_only_market_limit_and_market_to_limit_orders():
    desk = after_the_auction()
    assert refusal(desk.order("b1", 50_000, "101", type="iceberg", peak=10_000))
    assert refusal(desk.order("b2", 1000, "101", validity="ioc"))
    assert refusal(desk.quote("q", "100", "102"))
    assert refusal(desk.play(op="rfq", id="r", member="A", symbol="X", qty=200_000))
    assert refusal(desk.play(op="cross", id="c", symbol="X", buyer="A", seller="B", qty=1000, price="101"))


@pytest.mark.rule("ExtraMOT 2070.1", "ExtraMOT 2080", "N2016 4.3.10")
@pytest.mark.parametrize(("market", "official"), [("EXTRAMOT", "100.80"), ("MOT", "100.50"), ("ETFPLUS", "100.50")])
def test_only_extramot_counts_the_phase_in_its_official_price(market, official):
    desk = Desk(market=market, parameters={"schedule": WITH_CLOSING_PRICE_TRADING}, reference_price="100")
    desk.trade(1000, "100")
    after_the_auction(desk).trade(3000, "101")
    assert len(desk.trades) == 1
    desk.clock("17:42:00")
    assert (desk.state()["reference_price"], desk.state()["official_price"]) == ("101.00", official)


@pytest.mark.rule("ExtraMOT 2012")
@pytest.mark.parametrize("market", ["MOT", "ETFPLUS"])
def test_mot_and_etfplus_close_with_the_auction(market):
    state = after_the_auction(Desk(market=market, reference_price="100")).state()
    assert (state["phase"], state["reference_price"]) == ("closed", "101.00")


@pytest.mark.rule("ExtraMOT 2012", "ExtraMOT Sec.204.5")
def test_the_phase_waits_for_the_closing_auctions_extension():
    desk = after_the_auction(price="104")
    desk.play(op="modify", id="s0", price="103.50")
    desk.play(op="modify", id="b0", price="103.50")
    assert phases(desk, "17:36:59", "17:37:00") == ["volatility_auction", "closing_price_trading"]
    desk.order("s1", 2000, "100")
    desk.order("b1", 2000)
    assert desk.trades == [("b0", "s0", "103.50", 1000), ("b1", "s1", "103.50", 2000)]
    assert phases(desk, "17:42:00") == ["closed"]


@pytest.mark.rule("ExtraMOT Sec.204.5", "ExtraMOT 2045.4")
def test_a_price_still_invalid_after_the_extension_closes_the_book():
    desk = after_the_auction(price="103.51")
    assert phases(desk, "17:36:59", "17:37:00") == ["volatility_auction", "closed"]
    assert (desk.trades, desk.state()["reference_price"]) == ([], "100.00")


@pytest.mark.rule("ExtraMOT Sec.204.3", "ExtraMOT Sec.204.4")
@pytest.mark.parametrize(
    ("breach", "phase", "ends", "following"),
    [
        ("17:24:59", "volatility_auction", "17:29:59", "continuous"),
        ("17:25:00", "closing_auction", "17:35:00", "closing_price_trading"),
        ("17:29:59", "closing_auction", "17:35:00", "closing_price_trading"),
    ],
)
def test_a_breach_starts_the_closing_auction_from_five_minutes_before_it(breach, phase, ends, following):
    desk = Desk(breach, "EXTRAMOT")
    desk.trade(1000, "102.50")
    assert desk.state()["phase"] == phase
    assert phases(desk, ends) == [following]
    assert [(event["at"][11:], event["price"]) for event in desk.events if event["event"] == "trade"] == [
        (ends, "102.50")
    ]


@pytest.mark.rule("ExtraMOT 2023.2")
def test_the_closing_price_phase_cites_its_own_article():
    desk = Desk("17:31:00", "EXTRAMOT")
    desk.trade(1000, "100")
    desk.clock("17:35:00")
    assert refusal(desk.quote("q", "99", "101")) == "ExtraMOT 2023.2"
