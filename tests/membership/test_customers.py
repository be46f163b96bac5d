"""Direct electronic access, through the real engine."""

import pytest

from membership.customers.actions import remove_trader
from portal.accounts.roles import Role
from tests.factories import make_instrument, make_member, make_user, signed_in
from tests.membership.desk import Desk, access, connect, listed, problems, staff_desk
from tests.trading.floor import fields, refusal


@pytest.mark.rule("AIM Sec.110", "AIM 1454")
def test_a_sponsored_customer_needs_its_declarations_its_cancel_list_and_staffs_approval(venue):
    desk = Desk(make_member())
    bare = access("sponsored", is_suitable=False, conformance_on=None, can_be_stopped=False)
    assert set(problems(desk.post("direct-access/", **bare))) == {"is_suitable", "conformance_on", "can_be_stopped"}
    filed, staff = desk.add("direct-access/", **access("sponsored")), staff_desk(desk.firm)
    assert refusal(staff.step(filed, "approve")) == "AIM Sec.110.2"
    desk.add("cancel-list/", **listed(desk.user, filed["access_code"]))
    staff.step(filed, "approve")
    assert (filed["access_code"], "sponsored") in desk.rows("access-codes/", "code", "purpose")


@pytest.mark.rule("SeDeX Sec.110")
def test_sedex_has_only_direct_market_access(venue):
    desk = Desk(make_member("SEDEX"))
    assert refusal(desk.post("direct-access/", **access("sponsored", "SEDEX"))) == "SeDeX Sec.110.2"
    assert desk.add("direct-access/", **access("dma", "SEDEX"))["state"] == "confirmed"


@pytest.mark.rule("AIM 1454")
def test_a_sponsored_customers_orders_are_its_firms_under_a_code_that_nobody_else_uses(open_floor):
    floor = open_floor()
    fund = connect(floor.ada)
    code = fund.access["access_code"]
    order = fund.order("a", "buy", 100, "10.00").json()
    assert fields(order, "access_code", "capacity", "direct_access", "customer") == (
        code,
        "client",
        True,
        fund.customer.pk,
    )
    assert refusal(floor.ada.order("b", "buy", 100, "9.90", access_code=code)) == "AIM 1454"
    assert refusal(fund.order("c", "buy", 100, "9.90", access_code=floor.ada.code)) == "AIM Sec.145.2"
    floor.bea.order("s", "sell", 100)
    assert fund.trades("order_id") == floor.ada.trades("order_id") == [(order["id"],)]


@pytest.mark.rule("AIM Sec.145")
@pytest.mark.parametrize("kind", ["sponsored", "dma"])
def test_each_of_the_sponsors_limits_is_enforced_to_its_edge(open_floor, kind):
    floor = open_floor()
    fund = connect(floor.ada, kind, most_qty=900, most_value=8820, most_distance="2", most_per_second=3)
    refused = [(1000, "9.80"), (900, "9.81"), (100, "10.22"), (100, "9.79"), (100, None)]
    assert [refusal(fund.order(f"r{at}", "buy", *each)) for at, each in enumerate(refused)] == ["AIM Sec.145.2"] * 5
    accepted = [
        fund.order(f"a{at}", "buy", *each) for at, each in enumerate([(900, "9.80"), (100, "10.20"), (100, "10")])
    ]
    assert [each.status_code for each in accepted] == [201] * 3
    assert "3 a second" in fund.order("fourth", "buy", 100, "10.00").json()["reason"]
    floor.clock("10:00:01")
    assert refusal(fund.send("patch", f"orders/{accepted[2].json()['id']}/", {"qty": 1000})) == "AIM Sec.145.2"
    assert fund.order("later", "buy", 100, "10.00").status_code == 201
    assert floor.ada.order("own", "buy", 2000, "9.70").status_code == 201


@pytest.mark.rule("AIM Sec.145")
def test_only_the_sponsor_changes_the_limits(open_floor):
    floor = open_floor()
    fund = connect(floor.ada)
    path = f"direct-access/{fund.access['id']}/"
    assert Desk(floor.ada.firm, fund.user).send("patch", path, most_value=50_000).status_code == 403
    assert "9,000" in signed_in(fund.user).get("/our-access/").text
    assert refusal(fund.order("a", "buy", 1000, "10.00")) == "AIM Sec.145.2"
    assert Desk(floor.ada.firm).send("patch", path, most_value=50_000).json()["state"] == "confirmed"
    assert fund.order("b", "buy", 1000, "10.00").status_code == 201


@pytest.mark.rule("AIM Sec.145", "AIM Sec.145.6")
def test_the_sponsor_watches_its_customer_and_stops_it_in_one_step(open_floor):
    floor, supervisor = open_floor(), make_user(Role.SUPERVISION_STAFF)
    fund, other = connect(floor.ada), connect(floor.ada, "dma")
    numbers = [each.order("a", "buy", 100, "9.90").json()["id"] for each in (fund, other, floor.ada)]
    watcher = signed_in(floor.ada.user)
    page = watcher.get(f"/trading/blotter/customers/{fund.customer.pk}/").text
    assert [f'id="order-{number}"' in page for number in numbers] == [True, False, False]
    watcher.post(f"/customers/{fund.customer.pk}/stop/", {"reason": "A runaway."})
    assert refusal(fund.order("b", "buy", 100, "9.90")) == "AIM Sec.145.6"
    assert [floor.ada.get(f"orders/{number}/")["status"] for number in numbers] == ["cancelled", "open", "open"]
    assert "A runaway." in supervisor.notifications.first().text
    ((id,),) = Desk(floor.ada.firm).rows("customer-suspensions/", "id")
    Desk(floor.ada.firm).send("delete", f"customer-suspensions/{id}/")
    assert fund.order("c", "buy", 100, "9.90").status_code == 201


def test_a_customer_sees_and_touches_only_its_own_orders(open_floor):
    floor = open_floor()
    fund, other = connect(floor.ada), connect(floor.ada, "dma")
    mine, theirs, sponsors = (
        each.order("same id", "buy", 100, "9.90").json()["id"] for each in (fund, other, floor.ada)
    )
    assert [order["id"] for order in fund.get("orders/")["results"]] == [mine]
    assert [fund.send("delete", f"orders/{number}/").status_code for number in (theirs, sponsors)] == [404, 404]
    assert refusal(fund.order("b", "buy", 100, "9.90", customer=other.customer.pk)) == "AIM Sec.145.2"
    assert fund.send("post", "orders/mass-cancel/", {}).json() == {"cancelled": [mine]}
    assert fund.quote("q", "9.90", "10.10").status_code == 403
    remove_trader(fund.customer, email=fund.user.email, actor=floor.ada.manager)
    assert fund.order("c", "buy", 100, "9.90").status_code == 403


@pytest.mark.rule("AIM Sec.145")
def test_an_order_that_comes_through_the_firms_own_systems_names_its_customer(open_floor):
    floor = open_floor()
    ada, own, foreign = floor.ada, connect(floor.ada, "dma").customer.pk, connect(floor.bea, "dma").customer.pk
    assert refusal(ada.order("a", "buy", 100, "9.90", direct_access=True)) == "AIM Sec.145.2"
    assert refusal(ada.order("b", "buy", 100, "9.90", customer=foreign)) == "AIM Sec.145.2"
    assert refusal(ada.order("c", "buy", 1100, "9.90", customer=own)) == "AIM Sec.145.2"
    assert fields(ada.order("d", "buy", 100, "9.90", customer=own), "access_code", "direct_access") == (ada.code, True)


@pytest.mark.rule("AIM 1021")
def test_staff_can_close_a_firms_direct_access(open_floor):
    floor = open_floor()
    fund = connect(floor.ada)
    staff_desk(floor.ada.firm).add(
        "measures/", market="AIM", kind="restriction", bars_customers=True, reason="Weak controls."
    )
    assert refusal(fund.order("a", "buy", 100, "9.90")) == "AIM 1021.3"
    assert floor.ada.order("b", "buy", 100, "9.90").status_code == 201


@pytest.mark.rule("ExtraMOT 1452")
@pytest.mark.parametrize("kind", ["sponsored", "dma"])
def test_a_customer_reaches_the_professional_segment_only_if_recorded_as_professional(open_floor, kind):
    floor, room = open_floor("EXTRAMOT", segment="professional"), {"most_qty": 10_000, "most_value": 10_000}
    retail, professional = connect(floor.ada, kind, **room), connect(floor.ada, kind, is_professional=True, **room)
    assert refusal(retail.order("a", "buy", 1000, "99")) == "ExtraMOT 1452"
    assert (
        refusal(floor.ada.order("b", "buy", 1000, "99", customer=retail.customer.pk, investor="professional"))
        == "ExtraMOT 1452"
    )
    assert retail.order("c", "buy", 1000, "99", isin=make_instrument(market="EXTRAMOT").isin).status_code == 201
    assert professional.order("d", "buy", 1000, "99").status_code == 201
    Desk(floor.ada.firm).send("patch", f"direct-access/{professional.access['id']}/", is_professional=False)
    floor.catch_up()
    assert professional.find("d")["end_cause"] == "not_permitted"
