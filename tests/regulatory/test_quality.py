"""Execution quality under Regulation 2017/575. The expected figures are model-labelled, from the orders below."""

import csv
import io
from decimal import Decimal

import pytest
from django.test import Client

from instruments.actions import resume_instrument, suspend_instrument
from portal.accounts.roles import Role
from tests.factories import make_user
from tests.membership.desk import Desk
from tests.trading.floor import fields
from trading.contracts.actions import amend_contract
from trading.models import Trade
from trading.regulatory.quality.publishing import publish_quality


def published(day="2026-03-02"):
    publish_quality()
    rows = Client().get(f"/api/v1/execution-quality/?first_day={day}&last_day={day}").json()["results"]
    return rows[0] if rows else None


@pytest.mark.rule("AIM 3022", "AIM 3021")
def test_a_days_figures_come_from_its_orders_trades_and_book_and_follow_corrections(open_floor, staff):
    floor = open_floor()
    ada, bea = floor.ada, floor.bea
    floor.appoint(bea, "specialist")
    bea.quote("q", "9.90", "10.10")
    ada.order("deep", "buy", 3000, "9.80", type="iceberg", peak=1100, validity="gtd", expires="2026-03-04")
    floor.clock("10:31:00")
    ada.order("first", "buy", 100, "10.10")
    ada.order("second", "sell", 300, "9.90")
    ada.order("kill", "buy", 5000, "10.10", validity="fok")
    ada.order("cancel", "buy", 100, "9.00", validity="ioc")
    floor.clock("13:00:00")
    ada.order("third", "buy", 400, "10.10")
    number = ada.order("better", "buy", 200, "10.00").json()["id"]
    floor.clock("14:00:00")
    ada.send("patch", f"orders/{number}/", {"qty": 100})
    ada.send("delete", f"orders/{number}/")
    floor.clock("16:00:00")
    bea.quote("bid only", "9.90")
    assert published() is None
    floor.clock("2026-03-03T18:00:00")

    day = published()
    assert fields(day, "mic", "orders", "orders_cancelled", "orders_changed", "market_makers") == ("EXGM", 10, 3, 1, 1)
    assert fields(day, "trades", "value", "median_trade", "highest_price", "lowest_price") == (
        *(3, "8020.00", "2970.00", "10.10", "9.90"),
    )
    assert fields(day, "average_price", "weighted_price", "effective_spread") == ("10.0333", "10.025", "0.20")
    # It traded from 10:00 to 17:30. Both sides stood until 16:00: 0.10 apart for one hour, and otherwise 0.20.
    assert day["quoted_spread"] == "0.1833"
    assert day["presence_percent"] == "80.00"
    assert fields(day, "empty_spells", "auctions", "failed_fill_or_kill", "unfilled_immediate") == (1, 1, 1, 1)
    # The quote waited 31 minutes for two of its fills, and three hours for the other.
    assert fields(day, "passive_seconds", "changed_at_best", "cancelled_at_best") == ("4840.00", 1, 3)
    morning, noon, *_later = day["times"]
    assert fields(morning, "at", "average_price", "value", "bid", "offer", "bid_qty", "bid_depth") == (
        *("2026-03-02T10:30:00+01:00", "10.00", "3980.00", "9.90", "10.10", 1000, 2100),
    )
    assert fields(noon, "average_price", "first_price", "first_value", "first_bid", "offer_qty") == (
        *(None, "10.10", "4040.00", "9.90", 900),
    )
    assert fields(published("2026-03-03")["times"][0], "bid", "bid_qty", "offer") == ("9.80", 1100, None)

    amend_contract(Trade.objects.get(pk=3), reason="An error.", actor=staff.user)
    amend_contract(Trade.objects.get(pk=1), price=Decimal("10.06"), reason="An error.", actor=staff.user)
    floor.catch_up()
    day = published()
    assert fields(day, "trades", "value", "weighted_price", "effective_spread", "failed_trades", "failed_percent") == (
        *(2, "3976.00", "9.94", "0.16", 1, "50.40"),
    )
    pages = ["", "?export=csv", "times/", "times/?export=csv", f"2026-03-02-{floor.instrument.isin}/"]
    pages = [Client().get(f"/execution-quality/{page}").text for page in pages]
    assert all(floor.instrument.symbol in page or floor.instrument.isin in page for page in pages)
    assert not any(word in page for page in pages for each in (ada, bea) for word in (each.firm.name, each.firm.lei))
    assert "3,976.00" in pages[-1]
    assert list(csv.DictReader(io.StringIO(pages[1])))[1]["Highest price"] == "10.06"


@pytest.mark.rule("ExtraMOT 3023", "ExtraMOT 3022")
def test_a_deferred_trade_and_its_request_show_only_once_it_is_published(open_floor, staff):
    floor = open_floor("EXTRAMOT")
    change = {"value_minutes": 1440, "value_least_value": 300_000, "day": "2026-03-03", "reason": "Blocks need time."}
    case = staff.add("/rulebook/EXTRAMOT/deferred_publication/", **change)
    assert Desk(None, make_user(Role.APPROVER)).step(case, "approve").status_code == 200
    ada, bea = floor.ada, floor.bea.become_responder()
    floor.clock("2026-03-03T10:29:00")
    for name, qty, at in (("small", 200_000, "10:29:20"), ("large", 400_000, "10:30:00")):
        request = ada.enter("requests/", name, qty=qty).json()["id"]
        floor.clock(f"2026-03-03T{at}")
        bea.send(
            "post", f"requests/{request}/responses/", {"client_id": name, "qty": qty, "bid": "99.9", "ask": "100.1"}
        )
        assert ada.send("post", f"requests/{request}/execute/", {"side": "buy"}).status_code == 200
    floor.clock("2026-03-03T19:00:00")
    figures = ("orders", "median_order", "trades", "off_book_value", "mean_response_seconds")
    day = published("2026-03-03")
    assert (*fields(day, *figures), day["times"][0]["value"]) == (1, "200000.00", 1, "200200.00", "20.00", None)
    floor.time.set("2026-03-04T10:29:59")
    assert published("2026-03-03") == day
    floor.time.set("2026-03-04T10:30:00")
    day = published("2026-03-03")
    assert (*fields(day, *figures), day["times"][0]["value"]) == (2, "300000.00", 2, "600600.00", "30.00", "400400.00")


@pytest.mark.rule("SeDeX 3022")
def test_a_reservation_is_an_interruption_and_a_suspension_counts_on_each_day_within_its_hours(open_floor, staff):
    floor = open_floor("SEDEX")
    floor.clock("10:00:30")
    floor.bea.quote("q", "1.000", "1.020")
    floor.ada.order("b", "buy", 10, "1.030")
    floor.clock("17:00:00")
    suspend_instrument(floor.instrument, reason="News is awaited.", actor=staff.user)
    floor.catch_up()
    floor.clock("2026-03-03T09:45:00")
    resume_instrument(floor.instrument, reason="It has come.", actor=staff.user)
    floor.catch_up()
    floor.bea.quote("q", "1.000", "1.020")
    floor.clock("2026-03-03T21:00:00")
    # The day runs from 07:30 to 17:30.
    assert [fields(published(day), "suspensions", "suspension_seconds") for day in ("2026-03-02", "2026-03-03")] == [
        *((1, "1800.00"), (1, "8100.00"))
    ]
    assert fields(published(), "trades", "effective_spread", "quoted_spread", "interruptions", "presence_percent") == (
        *(1, "0.02", "0.02", 1, "100.00"),
    )
