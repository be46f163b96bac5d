"""The Professional Segment's one auction."""

import pytest

from tests.trading.engine.desk import Desk, refusal

pytestmark = pytest.mark.rule("AIM 2014")


def test_the_day_is_one_auction_whose_price_is_the_reference_and_the_official_price():
    desk = Desk("08:00:00", segment="professional")
    desk.quote("q", "10.70", "10.80")
    desk.order("b1", 100, "10.80")
    desk.clock("18:00:00")
    phases = [(e["phase"], e["at"][11:]) for e in desk.events if e["event"] == "phase"]
    assert phases[1:] == [("closing_auction", "08:00:00"), ("closed", "17:35:00")]
    state = desk.state()
    assert (desk.trades, state["reference_price"], state["official_price"]) == (
        [("b1", "q", "10.80", 100)],
        "10.80",
        "10.80",
    )


@pytest.mark.rule("AIM 2021.2", "AIM 2022", "AIM 2023", "AIM Sec.202.1")
@pytest.mark.parametrize(
    ("price", "more", "rule"),
    [
        (None, {}, "AIM 2021.2"),
        (None, {"type": "market_to_limit"}, "AIM 2022"),
        (None, {"type": "unpriced"}, "AIM 2023"),
        ("10.00", {"type": "iceberg", "peak": 400}, "AIM 2023"),
        ("10.00", {"validity": "ioc"}, "AIM Sec.202"),
        ("10.00", {"validity": "gtd", "expires": "2026-03-03"}, "AIM Sec.202.1"),
        ("10.00", {"validity": "gtd", "expires": "2026-03-02"}, None),
        ("15.01", {}, "AIM 2029"),
    ],
)
def test_it_takes_limit_orders_for_the_day(price, more, rule):
    assert refusal(Desk(segment="professional").order("b1", 1000, price, **more)) == rule


@pytest.mark.parametrize("at", ["07:59:59", "17:35:00"])
def test_outside_its_hours_a_refusal_cites_its_own_article(at):
    assert refusal(Desk(at, segment="professional").order("b1", 100, "10.00")) == "AIM 2014"


@pytest.mark.rule("AIM 2034", "AIM Sec.204.4", "AIM 2060.4")
def test_a_price_past_the_static_limit_is_given_one_extension():
    desk = Desk(segment="professional")
    desk.trade(100, "11.01")
    desk.clock("17:36:59")
    assert desk.state()["phase"] == "volatility_auction"
    assert refusal(desk.order("b1", 100)) == "AIM 2021.2"
    desk.clock("17:37:00")
    state = desk.state()
    assert (state["phase"], state["reference_price"], state["bids"], desk.trades) == ("closed", "10.00", [], [])


@pytest.mark.rule("AIM 2016")
def test_a_move_to_the_segment_starts_with_the_next_day():
    desk = Desk()
    desk.play(op="terms", symbol="X", segment="professional")
    desk.trade(100, "10.00")
    desk.clock("2026-03-03T10:00:00")
    assert (len(desk.trades), desk.state()["phase"]) == (1, "closing_auction")


@pytest.mark.rule("AIM Sec.202.1")
def test_no_order_lasts_beyond_a_day_in_the_professional_segment():
    desk = Desk()
    desk.order("b1", 100, "10.00", validity="gtd", expires="2026-03-20")
    desk.play(op="terms", symbol="X", segment="professional")
    desk.clock("2026-03-05T10:00:00")
    assert desk.state()["bids"] == []
