"""A distribution, a takeover bid and unexercised rights, from the portal to the engine. Bea is the appointed member."""

from datetime import date

import pytest

from portal.accounts.roles import Role
from settlement.days.closing import close_ended_days
from tests.factories import make_user, signed_in
from tests.instruments.office import Office, done, run_jobs
from tests.membership.desk import Desk, staff_desk
from tests.trading.floor import refusal
from trading.models import Trade

DAYS = {"first_day": "2026-03-02", "last_day": "2026-03-03"}
WHY = {"reason": "A reason."}


def take_part(trader, client_id, side, qty, **more):
    return trader.order(client_id, side, qty, type="offer", **more)


def admit_with_offer(floor, row, first_day, **offer):
    """The floor's members then deal in it."""
    office = Office(floor.market)
    listing = office.load([office.row(**row)])
    done(office.act(office.staff, listing, "offer", dealer=floor.bea.firm.pk, **DAYS | offer))
    floor.instrument = office.admit(listing, first_day=first_day).get()
    floor.ada.isin = floor.bea.isin = floor.instrument.isin
    floor.catch_up()
    return office


@pytest.fixture
def distribution(open_floor):
    floor = open_floor("EXTRAMOT")
    offer = {"qty": 5000, "price": "99.5", "decision_day": "2026-03-04", "settlement_date": "2026-03-09"}
    chosen = {"members": [floor.ada.firm.pk], "criteria": "Those with retail clients."}
    return floor, admit_with_offer(floor, {}, date(2026, 3, 9), **offer | chosen)


@pytest.mark.rule("ExtraMOT 224.7")
def test_a_distribution_sells_at_its_price_on_its_days_for_one_settlement_date(distribution):
    floor, office = distribution
    ada, bea = floor.ada, floor.bea
    assert take_part(ada, "early", "buy", 2000).json()["status"] == "open"
    refused = [
        take_part(ada, "x", "sell", 1000),
        take_part(floor.join(), "x", "buy", 1000),
        take_part(ada, "y", "buy", 1000, price="100"),
        take_part(bea, "x", "sell", 6000),
        ada.order("z", "buy", 1000, "99.5"),
    ]
    assert [refusal(each) for each in refused] == ["ExtraMOT 224.7"] * 5
    take_part(bea, "all", "sell", 5000)
    floor.clock("2026-03-03T10:00:00")
    take_part(ada, "second", "buy", 4000)
    assert ada.trades("qty", "price", "kind", "trade_date", "settlement_date") == [
        (2000, "99.50", "distribution", "2026-03-02", "2026-03-09"),
        (3000, "99.50", "distribution", "2026-03-03", "2026-03-09"),
    ]
    supervisor = staff_desk(None, Role.SUPERVISION_STAFF)
    assert refusal(supervisor.post(f"/trades/{Trade.objects.first().pk}/cancel/", **WHY)) == "ExtraMOT 224.7"
    floor.clock("2026-03-04T10:00:00")
    assert (refusal(take_part(ada, "late", "buy", 1000)), ada.find("second")["status"]) == ("ExtraMOT 224.7", "expired")
    outcome = WHY | {"outcome": "issued", "first_day": "2026-03-09"}
    done(office.about(office.staff, floor.instrument, "distribution-outcome", **outcome))
    floor.clock("2026-03-09T10:00:00")
    assert ada.order("own book", "buy", 1000, "99.5").status_code == 201


@pytest.mark.rule("ExtraMOT 224.7")
def test_a_failed_issue_voids_every_contract(distribution):
    floor, office = distribution
    take_part(floor.bea, "all", "sell", 5000)
    for day in ("02", "03"):
        floor.clock(f"2026-03-{day}T11:00:00")
        take_part(floor.ada, day, "buy", 1000)
    floor.clock("2026-03-04T10:00:00")
    done(office.about(office.staff, floor.instrument, "distribution-outcome", outcome="void", **WHY))
    floor.catch_up()
    assert (floor.ada.trades("is_cancelled"), floor.instrument.status) == ([(True,), (True,)], "delisted")


def open_bid(floor, **terms):
    office = Office("EXTRAMOT")
    bid = {"kind": "takeover", "bidder": "A bidder", "qty": 10_000, "price": "104", "settlement_date": "2026-03-10"}
    done(office.about(office.staff, floor.instrument, "takeover", dealer=floor.bea.firm.pk, **DAYS | bid | terms))
    floor.catch_up()


@pytest.mark.rule("ExtraMOT 2100")
@pytest.mark.parametrize(("terms", "is_settled"), [({}, True), ({"kind": "exchange", "securities": "Notes"}, False)])
def test_a_takeover_book_runs_beside_the_bonds_and_only_cash_is_settled(open_floor, terms, is_settled):
    floor = open_floor("EXTRAMOT")
    open_bid(floor, **terms)
    floor.ada.order("own book", "sell", 1000, "100.5")
    assert refusal(take_part(floor.ada, "x", "buy", 1000)) == "ExtraMOT 2100"
    take_part(floor.bea, "bid", "buy", 10_000)
    take_part(floor.ada, "accept", "sell", 3000)
    assert floor.ada.trades("qty", "price", "settlement_date") == [(3000, "104.00", "2026-03-10")]
    assert (floor.ada.find("own book")["status"], floor.book("last_price")) == ("open", (None,))
    close_ended_days()
    contracts = signed_in(make_user(Role.BACK_OFFICE, firm=floor.ada.firm)).get("/settlement/contracts/").text
    assert ("3,120.00" in contracts) == is_settled
    floor.clock("2026-03-04T10:00:00")
    assert refusal(take_part(floor.ada, "late", "sell", 1000)) == "ExtraMOT 2100"
    run_jobs()
    assert (floor.bea.find("bid")["status"], floor.instrument.offers.get().outcome) == ("expired", "ended")


@pytest.mark.rule("ExtraMOT 2100")
def test_only_the_venue_cancels_an_acceptance(open_floor):
    floor = open_floor("EXTRAMOT")
    open_bid(floor)
    take_part(floor.bea, "bid", "buy", 2000)
    number = take_part(floor.ada, "accept", "sell", 3000).json()["id"]
    assert refusal(floor.ada.send("delete", f"orders/{number}/")) == "ExtraMOT 2100"
    assert refusal(floor.ada.send("post", "orders/mass-cancel/", {})) == "ExtraMOT 2100"
    request = done(Desk(floor.ada.firm, floor.ada.user).post(f"/orders/{number}/cancellation-request/", **WHY))
    done(staff_desk(None, Role.SUPERVISION_STAFF).step(request, "cancel", "Its client had not agreed."))
    floor.catch_up()
    assert (floor.ada.find("accept")["status"], floor.ada.trades("is_cancelled")) == ("cancelled", [(True,)])


@pytest.mark.rule("AIM 2090", "AIM 2092", "AIM 2093", "AIM 2091")
def test_unexercised_rights_are_auctioned_and_the_rest_carried_to_a_last_day_without_a_limit(open_floor):
    floor = open_floor()
    ada, bea = floor.ada, floor.bea
    admit_with_offer(floor, {"Class": "unexercised_right", "Price": "0.5", "Lot": "1"}, date(2026, 3, 2), qty=1000)
    assert refusal(ada.order("resale", "sell", 100, "0.5")) == "AIM 2090"
    ada.order("first", "buy", 300, "0.5")
    # The auction is timetabled to end at 17:35.
    floor.clock("17:05:00")
    number = bea.order("sale", "sell", 900, "0.5").json()["id"]
    floor.clock("17:05:01")
    late = [
        bea.order("more", "sell", 100, "0.5"),
        bea.send("patch", f"orders/{number}/", {"qty": 800}),
        bea.send("delete", f"orders/{number}/"),
    ]
    assert [refusal(each) for each in late] == ["AIM 2093"] * 3
    floor.clock("2026-03-03T10:00:00")
    assert [bea.find("sale")[name] for name in ("open_qty", "price")] == [600, None]
    assert refusal(bea.order("limit", "sell", 100, "0.5")) == "AIM 2092"
    ada.order("second", "buy", 600, "0.48")
    floor.clock("2026-03-04T10:00:00")
    assert ada.trades("trade_date", "qty", "price") == [("2026-03-02", 300, "0.50"), ("2026-03-03", 600, "0.48")]
    run_jobs()
    floor.instrument.refresh_from_db()
    assert floor.instrument.status == "delisted"
