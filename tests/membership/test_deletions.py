"""Cancel lists, and deletion requests through the real engine."""

import pytest

from membership.models import DeletionRequest
from portal.accounts.roles import Role
from tests.factories import code_of, make_member, make_user, signed_in
from tests.membership.desk import Desk, connect, listed, problems, staff_desk
from tests.trading.floor import fields, refusal

pytestmark = pytest.mark.rule("AIM Sec.160")


def ask(trader, scope="all", **more):
    return Desk(trader.firm, trader.user).post("/deletions/", scope=scope, reason="Our line is down.", **more)


def outcome(floor, response):
    assert response.status_code == 201, response.content
    floor.catch_up()
    affected = floor.ada.get(f"deletions/{response.json()['id']}/")["affected"]
    return [fields(order, "id", "deleted_qty", "traded_qty") for order in affected]


@pytest.fixture
def floor(open_floor):
    """Ada's trader is on the list of each of her firm's codes."""
    floor = open_floor()
    Desk(floor.ada.firm).add("cancel-list/", **listed(floor.ada.user, "every"))
    return floor


@pytest.mark.rule("AIM 1501")
def test_all_orders_go_and_the_record_shows_what_had_already_traded(floor):
    ada = floor.ada
    filled, partly, whole = (ada.order(price, "buy", 200, price).json()["id"] for price in ("10.00", "9.99", "9.98"))
    other_code = ada.order("l", "buy", 100, "9.50", access_code=ada.liquidity_code).json()["id"]
    floor.bea.order("s", "sell", 300), floor.bea.order("b", "buy", 100, "9.00")
    response = ask(ada)
    assert outcome(floor, response) == [(filled, 0, 200), (partly, 100, 100), (whole, 200, 0), (other_code, 100, 0)]
    assert floor.book("bids") == ([["9.00", 100, 1]],)
    assert ada.get(f"orders/{whole}/")["end_cause"] == "deleted"
    assert (
        "Orders deleted: 3. Orders that had traded: 2."
        in signed_in(ada.user).get(f"/deletions/{response.json()['id']}/").text
    )


def test_one_codes_orders_go_even_after_the_close(floor):
    ada, lasting = floor.ada, {"validity": "gtd", "expires": "2026-03-10"}
    ada.order("a", "buy", 100, "9.90", **lasting)
    doomed = ada.order("b", "buy", 100, "9.80", access_code=ada.liquidity_code, **lasting).json()["id"]
    floor.clock("20:00:00")
    assert outcome(floor, ask(ada, "code", access_code=ada.liquidity_code)) == [(doomed, 100, 0)]
    assert ada.find("a")["status"] == "open"


def test_at_most_five_orders_are_named_and_each_must_be_the_codes_own(floor):
    ada = floor.ada
    numbers = [ada.order(str(at), "buy", 100, "9.90").json()["id"] for at in range(6)]
    foreign = floor.bea.order("b", "buy", 100, "9.80").json()["id"]
    assert refusal(ask(ada, "named", access_code=ada.code, orders=numbers)) == "AIM Sec.160.6"
    assert str(foreign) in problems(ask(ada, "named", access_code=ada.code, orders=[numbers[0], foreign]))["orders"][0]
    assert list(problems(ask(ada, "named", access_code=ada.code, orders=["one"]))) == ["orders"]
    floor.bea.order("s", "sell", 100)
    named = ask(ada, "named", access_code=ada.code, orders=numbers[:5])
    assert outcome(floor, named) == [(numbers[0], 0, 100), *((number, 100, 0) for number in numbers[1:5])]
    assert ada.get(f"orders/{numbers[5]}/")["status"] == "open"


def test_only_the_list_in_force_counts_and_a_refusal_is_recorded(floor):
    bea, desk = floor.bea, Desk(floor.bea.firm)
    bea.order("a", "buy", 100, "9.90", validity="gtd", expires="2026-03-10")
    desk.add("cancel-list/", **listed(bea.user, bea.code, since="2026-03-03"))
    assert (
        refusal(ask(bea)) == refusal(desk.post("/deletions/", scope="all", reason="I am the boss.")) == "AIM Sec.160.4"
    )
    assert desk.rows("/deletions/", "state") == [("refused",)] * 2
    desk.post("cancel-list/remove/", email=bea.user.email.upper(), until="2026-03-04")
    floor.clock("2026-03-03T10:00:00")
    assert bea.find("a")["status"] == "open"
    assert fields(ask(bea), "access_codes", "codes_left") == ([bea.code], [bea.liquidity_code])
    floor.clock("2026-03-04T10:00:00")
    assert (bea.find("a")["status"], refusal(ask(bea))) == ("cancelled", "AIM Sec.160.4")


def test_staff_record_a_call_and_the_caller_is_checked_by_name_and_number(floor):
    ada, staff = floor.ada, staff_desk(floor.ada.firm, Role.SUPERVISION_STAFF)
    number = ada.order("a", "buy", 100, "9.90").json()["id"]
    call = {
        "scope": "all",
        "reason": "A fire.",
        "name": " ".join(reversed(ada.user.name.upper().split())),
        "phone": "02 123 4567",
    }
    for wrong in ({"name": "A Stranger"}, {"phone": "02 7654321"}):
        assert refusal(staff.post("deletion-calls/", **call | wrong)) == "AIM Sec.160.4"
    assert outcome(floor, staff.post("deletion-calls/", **call)) == [(number, 100, 0)]
    assert list(DeletionRequest.objects.values_list("is_by_phone", "recorded_by").distinct().order_by()) == [
        (True, staff.user.pk)
    ]


def test_a_customer_on_its_own_codes_list_deletes_only_its_own_and_learns_no_other_code(floor):
    fund = connect(floor.ada)
    floor.ada.order("a", "buy", 100, "9.90")
    number = fund.order("b", "buy", 100, "9.90").json()["id"]
    response = ask(fund)
    assert (outcome(floor, response), response.json()["codes_left"]) == ([(number, 100, 0)], [])
    assert floor.ada.find("a")["status"] == "open"


@pytest.mark.rule("SeDeX Sec.160")
@pytest.mark.parametrize(("market", "officer_reads"), [("AIM", True), ("EXTRAMOT", True), ("SEDEX", False)])
def test_within_the_firm_only_those_whom_the_market_allows_see_the_names(venue, market, officer_reads):
    firm = make_member(market)
    first, second, other = (make_user(Role.TRADER, firm=firm) for _ in range(3))
    manager, officer = Desk(firm), make_user(Role.COMPLIANCE_OFFICER, firm=firm)
    manager.add("cancel-list/", **listed(second, code_of(firm, market)))
    entry = manager.add("cancel-list/", **listed(first, code_of(firm, market), name="Secret Name"))
    deletion = Desk(firm, first).add("/deletions/", scope="all", reason="A test.")
    pages = [f"/firms/{firm.pk}/", f"/firms/{firm.pk}/records/cancel-list/", f"/deletions/{deletion['id']}/"]
    pages += [f"/api/v1/firms/{firm.pk}/cancel-list/", "/api/v1/deletions/"]
    readers = {
        second: True,
        officer: officer_reads,
        other: False,
        manager.user: False,
        make_user(Role.SUPERVISION_STAFF): True,
    }
    for user, reads in readers.items():
        assert ["Secret Name" in signed_in(user).get(page).text for page in pages] == [reads] * len(pages), (
            user.role_names
        )
    assert manager.send("patch", f"cancel-list/{entry['id']}/").status_code == 403
    assert signed_in(manager.user).get(f"/firms/{firm.pk}/records/cancel-list/{entry['id']}/change/").status_code == 403


def test_a_person_with_a_change_to_come_is_taken_off_for_good(venue):
    desk = Desk(make_member())
    entry = desk.add("cancel-list/", **listed(desk.user, code_of(desk.firm)))
    desk.send("patch", f"cancel-list/{entry['id']}/", phone="06 7654321", since="2026-04-01")
    desk.post("cancel-list/remove/", email=desk.user.email)
    assert desk.rows("cancel-list/") == []
