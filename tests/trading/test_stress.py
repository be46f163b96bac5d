"""The placeholder thresholds: in 30 minutes, a range over 8% on AIM or 3% on ExtraMOT, on more than 20 EMS."""

from decimal import Decimal

from tests.coverage.marks import CITED_AS, on_markets
from tests.factories import signed_in
from tests.instruments.office import done

PRICES = {"AIM": ["9.60", "10.00", "10.40"], "EXTRAMOT": ["98.50", "100", "101.50"]}


@on_markets(AIM="Sec.600.2", EXTRAMOT="Sec.600.2")
def test_supervision_is_prompted_while_both_the_range_and_the_volume_pass_their_thresholds(open_floor, market):
    floor = open_floor(market, ems=1000, static_limit=Decimal(20), dynamic_limit=Decimal(20))
    low, middle, high = PRICES[market]

    def trade(name, qty, price):
        floor.bea.order(name, "sell", qty, price)
        assert floor.ada.order(name, "buy", qty, price).json()["filled_qty"] == qty

    def prompts():
        return [(each["volume"], each["rule"]) for each in floor.control.get("/control/stress/")]

    trade("early", 21_000, low)
    trade("calm", 1000, middle)
    assert prompts() == []
    floor.clock("11:00:00")
    trade("low", 10_000, low)
    trade("high", 10_000, high)
    assert prompts() == []
    trade("more", 1000, high)
    assert prompts() == [(21_000, f"{CITED_AS[market]} Sec.600.2")]
    assert f"/control/conditions/?instruments={floor.instrument.isin}" in signed_in(floor.control.user).get("/").text
    done(floor.measure("conditions", conditions="stressed"))
    assert prompts() == []
