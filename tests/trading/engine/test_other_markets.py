"""Rules that ExtraMOT and SeDeX share with AIM. The bond's limits are 15%, 3.5% and 2%, from 100."""

import pytest

from tests.coverage.marks import on_markets
from tests.trading.engine.desk import Desk, refusal
from tests.trading.engine.test_presence import Quoting


@pytest.mark.rule("ExtraMOT 2010", "ExtraMOT 2011", "ExtraMOT 2012", "ExtraMOT 2031", "ExtraMOT 2090", "ExtraMOT 2091")
def test_a_bonds_day_and_its_static_and_dynamic_prices():
    desk = Desk("08:00:00", "EXTRAMOT")

    def standing(at):
        desk.clock(at)
        return tuple(desk.state()[name] for name in ("phase", "static_price", "dynamic_price"))

    desk.trade(1000, "101")
    assert standing("08:59:59") == ("opening_auction", "100.00", "100.00")
    assert standing("09:00:00") == ("continuous", "101.00", "101.00")
    desk.trade(1000, "102")
    assert standing("17:30:00") == ("closing_auction", "101.00", "102.00")
    desk.order("b", 1000), desk.order("s", 1000)
    assert standing("17:35:00") == ("closing_price_trading", "102.00", "102.00")
    assert (desk.trades[-1], desk.phase_at("17:42:00")) == (("b", "s", "102.00", 1000), "closed")


@pytest.mark.rule("ExtraMOT 2033", "ExtraMOT 2034")
@pytest.mark.parametrize(("price", "phase"), [("103.50", "continuous"), ("103.51", "volatility_auction")])
def test_a_bonds_auction_price_is_valid_up_to_the_static_limit(price, phase):
    desk = Desk("08:30:00", "EXTRAMOT")
    desk.trade(1000, price)
    assert (desk.phase_at("09:00:00"), len(desk.trades)) == (phase, phase == "continuous")


@pytest.mark.rule("ExtraMOT 2032", "ExtraMOT 2033")
def test_a_bonds_auction_ends_within_its_minute_and_later_after_a_late_move():
    def end_of(seed, moves_at=None):
        desk = Desk("08:30:00", "EXTRAMOT", seed=seed)
        desk.trade(1000, "100")
        for second in range(61):
            if desk.phase_at(f"09:{second // 60:02}:{second % 60:02}") == "continuous":
                return second
            if second == moves_at:
                desk.trade(1000, "100")
        return None

    ends = [end_of(seed) for seed in range(4)]
    assert None not in ends
    assert len(set(ends)) > 1
    assert end_of(ends.index(max(ends)), moves_at=max(ends) - 1) == max(ends) + 5


@pytest.mark.rule("SeDeX 2001", "SeDeX 2029", "SeDeX 2021", "SeDeX 2027", "SeDeX 2041")
def test_a_certificates_lot_largest_order_and_priorities():
    desk = Desk(market="SEDEX", lot=10, rfe_ms=0)
    desk.quote("q", "0.990", "1.030")
    assert refusal(desk.order("b0", 15, "1.000")) == "SeDeX 2001"
    assert refusal(desk.order("b0", 50_000_010, "1.000")) == "SeDeX 2029"
    for id, price in (("b1", "1.000"), ("b2", "1.000"), ("b3", "1.000"), ("b4", "1.005")):
        desk.order(id, 100, price)
    desk.play(op="modify", id="b1", qty=110)
    desk.order("s", 130, "1.000")
    assert desk.trades == [("b4", "s", "1.005", 100), ("b2", "s", "1.00", 30)]
    assert [(id, qty) for id, _price, qty in desk.state()["bids"][:3]] == [("b2", 70), ("b3", 100), ("b1", 110)]


@on_markets(AIM="4021 Sec.402", EXTRAMOT="4002 4021 Sec.401", SEDEX="4002 4021 Sec.402")
def test_only_a_quote_within_the_spread_meets_an_obligation(market):
    # Half of the time from each market's start: 08:50, 09:00 and 09:05.
    start, middle, bid, ask, wide, qty = {
        "AIM": ("08:50:00", "10:25:00", "9.90", "10.10", "10.50", 1000),
        "EXTRAMOT": ("09:00:00", "10:30:00", "99.50", "100.50", "102.00", 25_000),
        "SEDEX": ("09:05:00", "10:32:30", "1.000", "1.020", "1.060", 1000),
    }[market]
    for role in ("market_maker", "liquidity_provider" if market == "SEDEX" else "specialist"):
        desk = Quoting(start, market, role)
        desk.order("b", qty, bid, member="LP"), desk.order("s", qty, ask, member="LP")
        assert desk.standing == "no_quote"
        desk.quote("wide", bid, wide, qty)
        assert desk.standing == "too_wide"
        desk.clock(middle)
        desk.quote("q", bid, ask, qty)
        assert desk.presence_at("12:00:00") == "50.00"


@pytest.mark.rule("ExtraMOT Sec.600.1", "ExtraMOT Sec.401.3")
def test_a_bonds_market_maker_needs_no_request_to_be_relieved_after_a_volatility_auction():
    desk = Quoting(market="EXTRAMOT", role="market_maker")
    desk.trade(1000, "102.50")
    # 2.9%, against a usual 2% and a reduced 4%.
    desk.quote("q", "101.00", "104.00", 25_000)
    assert (desk.phase_at("10:14:59"), desk.standing) == ("continuous", "compliant")
    desk.clock("10:15:00")
    assert desk.standing == "too_wide"
