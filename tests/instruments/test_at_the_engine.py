"""What the portal decides about an instrument, as the running engine enforces it. Today is Monday 2 March 2026."""

from datetime import date
from decimal import Decimal

import pytest

from instruments.listing import carrying_out
from instruments.models import Listing, Proceeding
from portal.outbox.events import is_effective
from portal.outbox.models import OutboxEvent
from portal.rulebook.markets import get_market
from tests.factories import register_code
from tests.instruments.office import Office, done, run_jobs
from tests.trading.floor import refusal

WHY = {"reason": "A reason."}


def deal_in(floor, instrument):
    floor.instrument, floor.ada.isin, floor.bea.isin = instrument, instrument.isin, instrument.isin


def trade(floor, name, qty, price):
    floor.bea.order(f"{name}s", "sell", qty, price)
    assert floor.ada.order(f"{name}b", "buy", qty, price).json()["status"] == "filled"


@pytest.mark.rule("ExtraMOT 224.6")
def test_an_admitted_bond_trades_from_the_morning_in_its_notice(open_floor):
    floor, office = open_floor("EXTRAMOT"), Office("EXTRAMOT")
    deal_in(floor, office.admit(office.under_review(), first_day=date(2026, 3, 4)).get())
    floor.clock("2026-03-03T10:00:00")
    assert refusal(floor.ada.order("early", "buy", 1000, "100")).startswith("ExtraMOT")
    floor.clock("2026-03-04T10:00:00")
    trade(floor, "first", 1000, "100")


@pytest.mark.parametrize("is_uploaded", [False, True])
def test_one_with_no_price_waits_until_it_is_given_one(open_floor, is_uploaded):
    floor, office = open_floor(), Office("AIM")
    row = office.row(Price="")
    deal_in(floor, office.admit(office.load([row])).get())
    assert "reference price" in floor.ada.order("early", "buy", 300, "5").json()["reason"]
    if is_uploaded:
        office.admit(office.load([row | {"Price": "5"}]))
    else:
        done(office.about(office.staff, floor.instrument, "terms", admission_price="5", **WHY))
    # Its lot follows from that price.
    assert refusal(floor.ada.order("odd", "buy", 299, "5")) == "AIM 2027"
    trade(floor, "first", 300, "5")


@pytest.mark.rule("AIM 2027", "AIM 2015")
def test_a_new_lot_cancels_every_order_and_a_new_ems_none(open_floor):
    floor, office = open_floor(), Office("AIM")
    floor.ada.order("rests", "buy", 200, "9.90")
    for terms, status in (({"ems": 2000}, "open"), ({"lot": 200}, "cancelled")):
        done(office.about(office.staff, floor.instrument, "terms", **terms | WHY))
        floor.catch_up()
        assert floor.ada.find("rests")["status"] == status
    assert refusal(floor.ada.order("odd", "buy", 100, "9.90")) == "AIM 2027"


def test_the_engine_ends_trading_at_maturity_without_waiting_for_the_portal(open_floor):
    floor = open_floor("EXTRAMOT", maturity=date(2026, 3, 6))
    floor.clock("2026-03-03T10:00:00")
    trade(floor, "last", 1000, "100")
    floor.clock("2026-03-04T10:00:00")
    assert refusal(floor.ada.order("late", "buy", 1000, "100")) == "ExtraMOT Sec.20.1"
    run_jobs()
    floor.catch_up()
    assert floor.ada.trades("trade_date", "settlement_date") == [("2026-03-03", "2026-03-05")]


@pytest.mark.rule("SeDeX 237")
def test_a_certificate_is_delisted_on_request_only_after_two_sessions_without_a_trade(open_floor):
    office = Office("SEDEX")
    floor = open_floor("SEDEX", issuer=office.issuer.firm, request_period_ms=0)
    floor.bea.quote("q", "1.00", "1.02")
    floor.ada.order("b", "buy", 10, "1.02")
    answers = WHY | {"preferred_day": "2026-03-06", "holds_all": True, "will_not_trade": True, "may_sign": True}
    floor.clock("2026-03-04T10:00:00")
    assert refusal(office.about(office.issuer, floor.instrument, "delisting-request", **answers)) == "SeDeX 237"
    floor.clock("2026-03-05T10:00:00")
    case = done(office.about(office.issuer, floor.instrument, "delisting-request", **answers))["case"]
    assert Proceeding.objects.get().case.deadline == date(2026, 3, 12)
    floor.bea.quote("again", "1.00", "1.02")
    done(office.staff.post(f"/cases/{case}/delist/", day="2026-03-05", **WHY))
    floor.catch_up()
    assert floor.book("bids", "asks") == ([], [])


@pytest.mark.rule("ExtraMOT 241")
def test_a_trade_since_the_request_stops_a_bonds_delisting(open_floor):
    office = Office("EXTRAMOT")
    floor = open_floor("EXTRAMOT", issuer=office.issuer.firm, first_day=date(2024, 3, 4))
    answers = {"has_meeting": "no", "outstanding": 1_000_000, "holders": 20, "will_buy": True, "may_sign": True}
    answers |= WHY | {"preferred_day": "2026-04-15"}
    request = done(office.about(office.issuer, floor.instrument, "delisting-request", **answers))
    trade(floor, "one", 1000, "100")
    assert refusal(office.staff.post(f"/cases/{request['case']}/delist/", day="2026-04-15", **WHY)) == "ExtraMOT 241.1"
    done(office.staff.step(request, "set_aside", "It has traded."))
    assert refusal(office.about(office.issuer, floor.instrument, "delisting-request", **answers)) == "ExtraMOT 241.1"


@pytest.mark.rule("ExtraMOT 230")
def test_a_transfer_moves_it_to_mot_with_its_reference_price(open_floor):
    floor, office = open_floor("EXTRAMOT"), Office("EXTRAMOT")
    mot = get_market("MOT")
    # In the closing auction, which sets the reference price.
    floor.clock("17:31:00")
    floor.ada.order("b", "buy", 1000, "101"), floor.bea.order("s", "sell", 1000, "101")
    terms = {"day": "2026-03-03", "instrument_class": "bond", "segment": mot.segments[0]}
    done(office.about(office.staff, floor.instrument, "transfer", **terms | WHY))
    floor.clock("2026-03-03T00:01:00")
    run_jobs()
    floor.clock("2026-03-03T10:00:00")
    assert "not admitted to trading on this market" in floor.ada.order("outsider", "buy", 1000, "101").json()["reason"]
    floor.market = "MOT"
    floor.ada, floor.bea = floor.join(), floor.join()
    assert floor.book("reference_price") == ("101.00",)
    trade(floor, "two", 1000, "101")


def close_days(floor, count):
    for _day in range(count):
        floor.clock(f"{get_market('AIM').calendar.add(floor.time.moment.date(), 1)}T10:00:00")
    run_jobs()


@pytest.mark.rule("AIM Sec.201")
def test_thirty_days_under_a_million_propose_the_restriction_and_a_recovery_its_lifting(open_floor):
    floor, office = open_floor(outstanding=99_999), Office("AIM")
    close_days(floor, 29)
    assert not Proceeding.objects.exists()
    close_days(floor, 1)
    run_jobs()
    restriction = Proceeding.objects.get(kind="restriction")
    register_code(floor.ada.firm, 7, "client")
    retail = {"capacity": "client", "client_code": 7, "investor": "retail"}
    assert floor.ada.order("anyone", "buy", 100, "10", **retail).status_code == 201
    done(office.staff.step({"case": restriction.case}, "apply", "It is too small."))
    assert refusal(floor.ada.order("retail", "buy", 100, "10", **retail)) == "AIM 1404"
    done(office.about(office.staff, floor.instrument, "terms", outstanding=200_000, **WHY))
    close_days(floor, 31)
    done(office.staff.step({"case": Proceeding.objects.get(kind="lifting").case}, "apply", "It has grown."))
    assert floor.ada.order("again", "buy", 100, "10", **retail).status_code == 201


@pytest.mark.rule("AIM-2009 Art.16")
def test_the_specialists_group_follows_the_average_turnover(open_floor):
    floor, office = open_floor(ems=100_000, admission_price=Decimal(10)), Office("AIM")
    trade(floor, "one", 15_000, "10")
    # 150,000 euro in two sessions.
    floor.clock("2026-03-04T10:00:00")
    listing = Listing.objects.get(case__reference=done(office.staff.post("/listings/groups/AIM/"))["case"])
    assert office.admit(listing).get().specialist_group == "2"


def test_a_long_admission_keeps_in_step_with_the_engine(open_floor, monkeypatch):
    open_floor()
    office, carry_out, is_caught_up = Office("AIM"), carrying_out._carry_out, []

    def watched(*arguments):
        is_caught_up.append(is_effective(OutboxEvent.objects.latest("pk").pk))
        carry_out(*arguments)

    monkeypatch.setattr(carrying_out, "PER_COMMIT", 1)
    monkeypatch.setattr(carrying_out, "_carry_out", watched)
    office.admit(office.load([office.row() for _ in range(8)]))
    assert is_caught_up[3:] == [True] * 5
