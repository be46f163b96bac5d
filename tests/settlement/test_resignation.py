"""SeDeX's placeholder prices apply."""

import pytest

from portal.accounts.roles import Role
from settlement.models import Invoice, Item
from tests.factories import admit_to
from tests.membership.desk import Desk
from tests.settlement.house import Office


def billed(invoice):
    lines = [(each["kind"], each["item_count"]) for each in invoice["lines"] if each["market"] == "SEDEX"]
    return invoice["month"], invoice["due_on"], invoice["payable_on"], lines


@pytest.mark.rule("SeDeX 1030.3")
def test_a_resignation_makes_all_dues_fall_due_and_nothing_is_billed_twice(open_house):
    house, biller = open_house("SEDEX", request_period_ms=0), Office(Role.MEMBERSHIP_STAFF)
    ada, bea, office = house.ada, house.bea, house.office(house.ada)

    def buy(name):
        bea.quote(name, "0.90", "1.10")
        assert ada.order(name, "buy", 100, "1.10").json()["filled_qty"] == 100

    def invoices():
        house.work()
        return [billed(each) for each in office.get("invoices/")["results"]][::-1]

    house.at("04-01T10:00:00")
    biller.do("invoices/issue/", month="2026-03")
    house.work()
    buy("first")
    house.at("04-02T10:00:00")
    admit_to(ada.firm, "AIM")
    Desk(ada.firm).add("resignations/", markets=["AIM"], effective_on="2026-04-20", details="No such rule there.")
    assert invoices() == [("2026-03", "2026-05-01", "2026-05-01", [("membership", 0)])]

    Desk(ada.firm).add("resignations/", markets=["SEDEX"], effective_on="2026-04-20", details="We leave.")
    assert invoices() == [
        ("2026-03", "2026-05-01", "2026-04-02", [("membership", 0)]),
        ("2026-04", "2026-04-02", "2026-04-02", [("membership", 0), ("trading", 1)]),
    ]
    march, april = Invoice.objects.filter(customer=ada.firm).order_by("pk")
    assert "Due sooner" in office.page(march.get_absolute_url())
    assert "SeDeX 1030.3" in office.page(april.get_absolute_url())
    assert "1 May 2026" not in office.page("/invoices/")
    assert house.office(bea).rows("invoices/", "payable_on") == [("2026-05-01",)]

    buy("second")
    house.at("05-04T10:00:00")
    biller.do("invoices/issue/", month="2026-04")
    assert invoices()[2:] == [("2026-04", "2026-06-03", "2026-06-03", [("trading", 1)])]
    assert Item.objects.filter(fill__firm=ada.firm).values("fill").distinct().count() == 2
