"""SeDeX on the running venue."""

from datetime import date

import pytest

from portal.rulebook.markets import Parameter, get_market
from tests.trading.floor import fields, refusal


def declare(trader, status):
    return trader.send("post", f"instruments/{trader.isin}/provider-status/", {"status": status})


@pytest.mark.rule("SeDeX 2040")
def test_a_request_for_execution_tells_the_provider_nothing_of_the_order(open_floor):
    floor = open_floor("SEDEX")
    assert floor.book("phase") == ("reservation",)
    floor.bea.quote("q1", "1.000", "1.020")
    path = f"instruments/{floor.instrument.isin}/"
    before = [floor.bea.get(path), floor.bea.get(f"{path}book/") | {"seq": 0}]
    assert fields(floor.ada.order("b1", "buy", 100, "1.030"), "status", "filled_qty") == ("open", 0)
    floor.ada.order("b2", "buy", 50, "1.000")
    assert floor.bea.get("execution-requests/")["results"] == [
        {"isin": floor.instrument.isin, "ends_at": "2026-03-02T10:00:00.600000+01:00"}
    ]
    assert floor.ada.get("execution-requests/")["results"] == []
    assert [floor.bea.get(path), floor.bea.get(f"{path}book/") | {"seq": 0}] == before
    floor.bea.quote("q2", "1.005", "1.025")
    assert floor.ada.trades("price", "qty") == [("1.025", 100)]
    assert floor.book("bids") == ([["1.005", 1000, 1], ["1.00", 50, 1]],)


@pytest.mark.rule("SeDeX 2040")
def test_the_sequencer_ends_an_unanswered_request(open_floor):
    floor = open_floor("SEDEX")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("b", "buy", 100)
    floor.clock("10:00:05")
    assert floor.ada.trades("price", "executed_at") == [("1.02", "2026-03-02T10:00:00.600000+01:00")]
    assert floor.bea.get("execution-requests/")["results"] == []


@pytest.mark.rule("SeDeX Sec.20.3", "SeDeX 4003", "SeDeX 2043")
def test_the_provider_activates_goes_bid_only_and_pays_after_a_knock_out(open_floor):
    floor = open_floor("SEDEX", starts_inactive=True, request_period_ms=0)
    assert refusal(floor.ada.order("b", "buy", 100, "0.990")) == "SeDeX Sec.20.3"
    assert refusal(declare(floor.ada, "active")) == "SeDeX 4003.1"
    assert fields(declare(floor.bea, "active"), "phase", "provider_status") == ("reservation", "two_sided")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("b", "buy", 100, "0.990")
    assert fields(declare(floor.bea, "bid_only"), "phase", "best_bid", "best_ask") == ("continuous", "1.00", None)
    assert declare(floor.bea, "payment_after_knock_out").json()["provider_status"] == "payment_after_knock_out"
    assert floor.ada.find("b")["status"] == "cancelled"
    assert refusal(floor.ada.order("b2", "buy", 100, "0.990")) == "SeDeX 2043.1"
    floor.bea.quote("final", "0.05")
    assert floor.ada.order("s", "sell", 100, "0.04", validity="ioc").json()["average_price"] == "0.05"


@pytest.mark.rule("SeDeX 4002", "SeDeX 4020")
def test_another_firm_quotes_once_staff_register_it(open_floor):
    floor = open_floor("SEDEX")
    assert refusal(floor.ada.quote("q", "1.000", "1.020")) == "SeDeX 4002"
    floor.appoint(floor.ada, "market_maker")
    assert floor.ada.quote("q", "1.000", "1.020").status_code == 201
    assert floor.book("phase") == ("reservation",)


@pytest.mark.rule("SeDeX 2000.2", "SeDeX 2000.4", "SeDeX 2000.5")
def test_extended_hours_are_off_until_a_dated_version_turns_them_on(open_floor, monkeypatch):
    parameters = get_market("SEDEX").parameters
    (off,) = parameters["extended_hours"]
    on = Parameter(off.rule, off.value | {"enabled": True}, date(2026, 3, 3))
    monkeypatch.setitem(parameters, "extended_hours", [off, on])
    floor = open_floor("SEDEX", opens="08:00", closes="20:30")
    assert refusal(floor.ada.order("b", "buy", 100, "1.000", session="17:30")) == "SeDeX 2000.2"
    floor.clock("18:00:00")
    assert floor.book("phase") == ("closed",)
    floor.clock("2026-03-03T08:00:00")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("short", "buy", 100, "0.990", session="17:30")
    floor.ada.order("long", "buy", 100, "0.990")
    floor.clock("2026-03-03T18:00:00")
    assert floor.book("phase") == ("continuous",)
    assert [floor.ada.find(name)["status"] for name in ("short", "long")] == ["expired", "open"]
    assert refusal(floor.ada.order("late", "buy", 100, "0.990", session="17:30")) == "SeDeX 2000.5"
