"""Quoting obligations. On AIM the lot is 100 and the EMS 1,000, and the obligation runs from 08:50 to 17:35."""

import random
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest

from portal.rulebook.calendars import to_microseconds
from tests.support import rome
from tests.trading.engine.desk import Desk, refusal
from trading.engine import snapshot
from trading.engine.measures import EndRelief, Halt, Relief, Resume

OPTIONS = {"daily_quantity": False, "re_entry": False, "re_entry_minutes": 10, "refuses_others": False}


class Quoting(Desk):
    def __init__(self, at="10:00:00", market="AIM", role="specialist", duty=None, **terms):
        super().__init__("07:00:00", market, **terms)
        self.play(op="obligation", member="LP", symbol="X", role=role, **duty or {})
        self.clock(at)

    @property
    def standing(self):
        return [event["state"] for event in self.events if event["event"] == "quoting"][-1]

    def presence_at(self, at):
        self.clock(at)
        return self.state()["presence"]["LP"]

    def relieve(self, kind, until, member=""):
        self.intervene(Relief(kind, self.engine.now_us, to_microseconds(rome(f"2026-03-02T{until}")), member))


def with_option(name, **terms):
    desk = Quoting("08:50:00", parameters={"quoting_options": OPTIONS | {name: True}}, **terms)
    desk.quote("q", "9.90", "10.10", 100)
    desk.clock("10:00:00")
    return desk


@pytest.mark.rule("AIM Sec.402")
@pytest.mark.parametrize(
    ("quote", "standing"),
    [
        # 0.40 over a half sum of 10 is 4%, which is the most.
        ({"bid": "9.80", "ask": "10.20"}, "compliant"),
        ({"bid": "9.79", "ask": "10.20"}, "too_wide"),
        ({"bid": "9.90", "ask": "10.10", "qty": 500}, "compliant"),
        ({"bid": "9.90", "ask": "10.10", "ask_qty": 400}, "too_small"),
        ({"bid": "9.90", "ask": "10.10", "ask_qty": 2000}, "compliant"),
        ({"bid": "9.90", "ask": "10.10", "ask_qty": 2100}, "unbalanced"),
        ({"bid": "9.90"}, "one_sided"),
    ],
)
def test_what_makes_a_quote_comply(quote, standing):
    desk = Quoting(duty={"max_spread": "4", "min_qty": 500})
    desk.quote("q", **quote)
    assert desk.standing == standing


@pytest.mark.rule("AIM Sec.402")
def test_orders_do_not_count_and_a_fill_can_end_compliance():
    desk = Quoting("08:50:00")
    desk.order("b1", 1000, "9.90", member="LP")
    desk.order("s1", 1000, "10.20", member="LP")
    assert desk.presence_at("09:50:00") == "0.00"
    desk.quote("q", "9.95", "10.05", 100)
    assert desk.presence_at("10:50:00") == "50.00"
    desk.order("b2", 100, "10.05")
    assert (desk.standing, desk.presence_at("12:50:00")) == ("one_sided", "25.00")


@pytest.mark.rule("AIM Sec.402", "ExtraMOT Sec.401")
@pytest.mark.parametrize(
    ("market", "quote", "presence"),
    # To 13:00: 250 of AIM's 525 minutes, and 240 of ExtraMOT's 510.
    [("AIM", ("9.90", "10.10", 100), "47.62"), ("EXTRAMOT", ("99.50", "100.50", 25_000), "47.06")],
)
def test_each_market_counts_its_own_hours(market, quote, presence):
    desk = Quoting("08:10:00", market)
    desk.quote("q", *quote)
    desk.clock("13:00:00")
    desk.play(op="cancel", id="q")
    assert desk.presence_at("19:00:00") == presence


@pytest.mark.rule("AIM Sec.402")
@pytest.mark.parametrize("seed", range(5))
def test_presence_agrees_with_a_count_of_every_second(seed):
    chance, desk = random.Random(seed), Quoting("08:50:00")
    moment, seconds, complies = datetime.fromisoformat("2026-03-02T08:50"), [], False
    for number in range(60):
        length = chance.randint(1, 400)
        seconds += [complies] * length
        moment += timedelta(seconds=length)
        desk.clock(moment.isoformat())
        complies = chance.random() < 0.6
        desk.quote(f"q{number}", "9.90" if complies else "9.00", "10.10")
    expected = (Decimal(100 * sum(seconds)) / len(seconds)).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert desk.state()["presence"]["LP"] == str(expected)
    assert snapshot.read(snapshot.dump(snapshot.load(snapshot.dump(desk.engine)))) == snapshot.read(
        snapshot.dump(desk.engine)
    )


@pytest.mark.rule("AIM Sec.403", "AIM Sec.600")
@pytest.mark.parametrize(
    ("role", "asks_relief", "standing"),
    [("specialist", False, "compliant"), ("market_maker", True, "compliant"), ("market_maker", False, "too_wide")],
)
def test_ten_minutes_of_stress_follow_a_volatility_auction_for_those_entitled(role, asks_relief, standing):
    desk = Quoting(role=role, duty={"asks_relief": asks_relief})
    desk.trade(100, "10.60")
    # 7.5%, against a usual 4.5% and a reduced 9%.
    desk.quote("q", "10.20", "11.00")
    assert (desk.phase_at("10:04:59"), desk.standing) == ("volatility_auction", "too_wide")
    assert (desk.phase_at("10:14:59"), desk.standing) == ("continuous", standing)
    desk.clock("10:15:00")
    assert desk.standing == "too_wide"


@pytest.mark.rule("AIM Sec.403")
@pytest.mark.parametrize(
    ("kind", "member", "presence"), [("exceptional", "", "50.00"), ("waived", "LP", "50.00"), ("waived", "B", "25.00")]
)
def test_exceptional_circumstances_and_its_own_waiver_leave_time_out(kind, member, presence):
    desk = Quoting("08:50:00")
    desk.quote("q", "9.90", "10.10")
    desk.clock("09:50:00")
    desk.play(op="cancel", id="q")
    desk.relieve(kind, "11:50:00", member)
    assert desk.presence_at("12:50:00") == presence


@pytest.mark.rule("AIM Sec.600")
def test_declared_stress_can_be_ended_and_a_suspension_does_not_count():
    desk = Quoting("08:50:00")
    desk.quote("q", "9.60", "10.40")
    desk.relieve("stressed", "17:00:00")
    desk.clock("09:50:00")
    desk.intervene(EndRelief("stressed"))
    desk.intervene(Halt())
    desk.clock("12:00:00")
    desk.intervene(Resume("continuous"))
    assert desk.presence_at("13:00:00") == "50.00"


@pytest.mark.rule("AIM-2009 Art.16")
@pytest.mark.parametrize(("group", "widest"), [("1", "10.45"), ("4", "10.30"), ("7", "10.10")])
def test_each_group_has_its_spread(group, widest):
    desk = Quoting(specialist_group=group)
    desk.quote("q", "10.00", widest)
    assert desk.standing == "compliant"
    desk.quote("q2", "10.00", str(Decimal(widest) + Decimal("0.02")))
    assert desk.standing == "too_wide"


@pytest.mark.rule("AIM-2009 Art.16")
def test_the_option_of_ten_minutes_to_re_enter_after_a_contract():
    desk = with_option("re_entry")
    desk.order("b", 100, "10.10")
    assert (desk.presence_at("10:10:00"), desk.standing) == ("100.00", "one_sided")
    assert desk.presence_at("10:30:00") == "80.00"


@pytest.mark.rule("AIM-2009 Art.16")
def test_the_option_of_a_daily_quantity_frees_the_rest_of_the_day():
    desk = with_option("daily_quantity")
    desk.quote("q2", "9.90", "10.10", 600)
    desk.order("b1", 500, "10.10")
    assert desk.standing == "unbalanced"
    desk.order("b2", 100, "10.10")
    assert (desk.presence_at("17:00:00"), desk.standing) == ("100.00", "quantity_reached")


@pytest.mark.rule("AIM-2009 Art.16")
def test_the_option_of_refusing_a_quote_that_falls_short():
    desk = with_option("refuses_others")
    assert refusal(desk.quote("wide", "9.00", "10.10")) == "AIM-2009 Art.16"
    assert desk.standing == "compliant"


@pytest.mark.rule("ExtraMOT 4004", "ExtraMOT 4005")
def test_a_bid_specialist_shows_only_bids():
    desk = Quoting(market="EXTRAMOT", role="bid_specialist")
    assert refusal(desk.quote("q", "99.50", "100.50", 25_000)) == "ExtraMOT 4005"
    desk.quote("q2", "99.50", qty=24_000)
    assert desk.standing == "too_small"
    desk.quote("q3", "99.50", qty=25_000)
    assert desk.standing == "compliant"


@pytest.mark.rule("SeDeX 4003")
def test_a_provider_that_has_gone_bid_only_complies_with_a_bid():
    desk = Quoting(market="SEDEX", role="liquidity_provider")
    desk.quote("q", "1.000")
    assert desk.standing == "one_sided"
    desk.play(op="provider", id="s", member="LP", symbol="X", status="bid_only")
    assert desk.standing == "compliant"
