"""Another way to set the reference price. Each case's usual price would be another."""

from datetime import date
from decimal import Decimal

import msgspec
import pytest
from django.test import Client

from portal.accounts.roles import Role
from portal.notices.models import Notice
from portal.rulebook.markets import Parameter, get_market
from tests.factories import make_instrument, make_user, signed_in
from tests.instruments.office import done, said
from tests.membership.desk import Desk
from trading.day_rules import day_rules
from trading.engine.rules import DayPriceRules
from trading.models import DayPrice


def post(floor, **way):
    return floor.control.post(f"/control/reference-price/{floor.market}/", day="2026-03-03", reason="Thin.", **way)


def schedule(floor, **way):
    done(Desk(None, make_user(Role.APPROVER)).step(done(post(floor, **way)), "approve"))


def cross(floor, at, price, *instruments, qty=1000):
    floor.clock(f"2026-03-03T{at}")
    for each in instruments or [floor.instrument]:
        for trader, side in ((floor.bea, "sell"), (floor.ada, "buy")):
            assert trader.order(f"{each.isin}{at}", side, qty, price, isin=each.isin).status_code == 201


def closing_prices(floor):
    floor.clock("2026-03-03T21:00:00")
    return dict(DayPrice.objects.filter(day=date(2026, 3, 3)).values_list("instrument", "reference_price"))


@pytest.mark.rule("AIM 2061", "AIM 2062")
def test_an_instruments_sequence_comes_before_its_classs_interval(open_floor):
    floor = open_floor()
    own, share, warrant = floor.instrument, make_instrument(), make_instrument(instrument_class="warrant")
    assert "another way" in signed_in(floor.control.user).get("/rulebook/?market=AIM").text
    assert "Failing both" in signed_in(floor.control.user).get("/control/reference-price/AIM/").text
    assert "first" in said(post(floor, first="day_average"))
    assert "once" in said(post(floor, first="last_contract", second="last_contract"))
    assert "not both" in said(post(floor, group="share", isin=own.isin, minutes=5))
    assert "interval" in said(post(floor, first="last_contract", minutes=5))
    schedule(floor, group="share", minutes=30)
    schedule(floor, isin=own.isin, first="late_average", second="auction_price")
    assert Notice.objects.get(rule="AIM 2062").annex[1:] == [["Minutes", "0", "30"]]
    assert Notice.objects.get(rule="AIM 2061").annex[1][2].endswith("→ The closing auction's price")
    assert own.isin in Client().get("/rulebook/?market=AIM").text

    cross(floor, "17:05:00", "10.00", own, share, warrant)
    cross(floor, "17:25:00", "10.20", own, share, warrant)
    cross(floor, "17:32:00", "10.30", own)
    expected = {own.isin: Decimal("10.20"), share.isin: Decimal("10.10"), warrant.isin: Decimal("10.20")}
    assert closing_prices(floor) == expected


@pytest.mark.parametrize(
    ("market", "way", "expected"),
    [
        pytest.param("EXTRAMOT", {"first": "day_average"}, "100.1", marks=pytest.mark.rule("ExtraMOT 2071")),
        pytest.param(
            "MOT",
            {"group": "domestic_mot", "first": "best_bids", "second": "auction_price"},
            "99",
            marks=pytest.mark.rule("N2016 4.3.9.5"),
        ),
    ],
)
def test_a_bonds_closing_auction_can_give_way(open_floor, market, way, expected):
    floor = open_floor(market, **{"segment": way["group"]} if "group" in way else {})
    schedule(floor, **way)
    floor.clock("2026-03-03T10:00:00")
    floor.ada.order("resting", "buy", 1000, "99")
    cross(floor, "11:00:00", "100")
    cross(floor, "17:32:00", "100.2")
    assert closing_prices(floor) == {floor.instrument.isin: Decimal(expected)}


@pytest.mark.rule("SeDeX 2061")
def test_a_certificate_can_close_at_its_last_contract_despite_a_later_valuation(open_floor):
    floor = open_floor("SEDEX", request_period_ms=0)
    schedule(floor, first="last_contract", second="last_valuation")
    floor.clock("2026-03-03T10:00:00")
    floor.bea.quote("first", "0.98", "1.02")
    floor.ada.order("buy", "buy", 100, "1.02")
    floor.bea.quote("second", "1.03", "1.05")
    assert closing_prices(floor) == {floor.instrument.isin: Decimal("1.02")}


def test_a_way_is_withdrawn_by_an_empty_one_and_older_commands_still_decode():
    market = get_market("AIM")
    for day, minutes in ((3, 30), (4, 0)):
        way = Parameter("AIM 2062", {"sequence": [], "minutes": minutes}, date(2026, 3, day))
        market = market.with_version("reference_way.share", way)
    assert [list(day_rules(market, date(2026, 3, day)).prices.ways) for day in (2, 3, 4)] == [[], ["share"], []]
    old = b'{"method":"late_contracts","late_from_us":1,"samples":0,"official_counts_closing_price_trading":true}'
    assert msgspec.json.encode(msgspec.json.decode(old, type=DayPriceRules)) == old
