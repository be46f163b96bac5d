"""Cancelling a contract and correcting its price, by supervision's order or after a knock-out."""

from decimal import Decimal

import pytest
from django.core.management import call_command

from instruments.models import Instrument
from portal.accounts.roles import Role
from settlement.days.closing import close_ended_days
from settlement.days.restating import follow_amendments
from settlement.models import Statement
from tests.factories import make_user, signed_in
from tests.instruments.office import Office, done, run_jobs, said
from tests.membership.desk import staff_desk
from tests.support import eventually
from tests.trading.floor import refusal
from trading.models import MarketDay, Trade


def trade(floor, name, qty, price):
    floor.bea.order(f"{name}s", "sell", qty, price)
    assert floor.ada.order(f"{name}b", "buy", qty, price).json()["status"] == "filled"
    return Trade.objects.latest("pk").pk


def amend(floor, number, action, **body):
    response = staff_desk(None, Role.SUPERVISION_STAFF).post(f"/trades/{number}/{action}/", reason="A slip.", **body)
    floor.catch_up()
    return response


def test_a_cancelled_contract_stays_on_the_record_and_leaves_the_days_figures(open_floor):
    floor = open_floor()
    _first, second = trade(floor, "a", 100, "10"), trade(floor, "b", 300, "10.10")
    done(amend(floor, second, "cancel"))
    assert floor.ada.trades("price", "qty", "is_cancelled") == [("10.00", 100, False), ("10.10", 300, True)]
    assert floor.book("last_price", "volume") == ("10.00", 100)
    assert "A slip." in signed_in(floor.bea.user).get(f"/trades/{second}/").text
    assert refusal(amend(floor, second, "correct", price="10")) == "AIM 6021"


def test_a_correction_restates_a_day_that_has_closed_and_survives_a_rebuild(open_floor, sequencer):
    floor = open_floor()
    corrected, cancelled = trade(floor, "a", 100, "10.10"), trade(floor, "b", 200, "10")
    office = make_user(Role.BACK_OFFICE, firm=floor.ada.firm)
    floor.clock("18:00:00")
    eventually(MarketDay.objects.exists)
    close_ended_days()
    statement = Statement.objects.filter(firm=floor.ada.firm).values_list("contract_count", "to_pay")
    assert statement.get() == (2, Decimal(3010))
    floor.clock("2026-03-03T10:00:00")
    done(amend(floor, corrected, "correct", price="10.02"))
    done(amend(floor, cancelled, "cancel"))
    follow_amendments()
    follow_amendments()
    assert statement.get() == (1, Decimal(1002))
    assert office.notifications.count() == 3
    sequencer.stop()
    call_command("rebuild_tables")
    sequencer.start()
    assert floor.ada.trades("price", "amount", "is_cancelled") == [
        ("10.02", "1002.00", False),
        ("10.00", "2000.00", True),
    ]


def test_a_contract_stands_after_the_day_that_follows_it(open_floor):
    floor = open_floor()
    number = trade(floor, "a", 100, "10")
    floor.clock("2026-03-04T10:00:00")
    assert refusal(amend(floor, number, "cancel")) == "AIM 6020.2"


@pytest.fixture
def turbo(open_floor):
    """It trades at 10:00:00, 10:05:00 and 10:06:00, and Ada has an order resting."""
    office = Office("SEDEX")
    floor = open_floor("SEDEX", issuer=office.issuer.firm, barrier=Decimal(30000), request_period_ms=0)
    floor.bea.quote("q", "1.00", "1.02")
    for number, moment in enumerate(("10:00:00", "10:05:00", "10:06:00")):
        floor.clock(moment)
        assert floor.ada.order(f"b{number}", "buy", 10, "1.02").json()["status"] == "filled"
    floor.ada.order("rests", "buy", 10, "0.99")

    def report(**body):
        response = office.about(office.issuer, floor.instrument, "knock-out", **{"at": "2026-03-02T10:05:00"} | body)
        floor.catch_up()
        return response

    return floor, report


@pytest.mark.rule("SeDeX Sec.235")
def test_a_knock_out_cancels_the_contracts_from_its_second_and_delists(turbo):
    floor, report = turbo
    assert "to now" in said(report(at="2026-03-02T10:06:01"))
    done(report())
    assert floor.ada.trades("is_cancelled") == [(False,), (True,), (True,)]
    assert (floor.ada.find("rests")["status"], floor.instrument.status) == ("cancelled", "delisted")
    assert refusal(floor.ada.order("late", "sell", 10, "1.00")) == "SeDeX Sec.235"
    assert "2 Mar 2026, 10:05:00" in floor.instrument.notices.first().body


@pytest.mark.rule("SeDeX Sec.235")
def test_in_payment_after_a_knock_out_only_the_provider_buys(turbo):
    floor, report = turbo
    done(report(pays_until="2026-03-03", final_value="0.95"))
    assert floor.ada.find("rests")["status"] == "cancelled"
    floor.clock("2026-03-03T10:00:00")
    assert floor.bea.quote("back", "0.95").status_code == 201
    assert refusal(floor.ada.order("more", "buy", 10, "0.95")).startswith("SeDeX")
    assert floor.ada.order("out", "sell", 10, "0.95").json()["status"] == "filled"
    assert floor.ada.trades("is_cancelled") == [(False,), (True,), (True,), (False,)]
    floor.clock("2026-03-04T10:00:00")
    assert refusal(floor.bea.quote("late", "0.95")) == "SeDeX Sec.235"
    run_jobs()
    assert Instrument.objects.get().status == "delisted"
