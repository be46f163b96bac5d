import pytest
from django.urls import reverse

from membership.models import Connector
from tests.coverage.marks import CITED_AS, on_markets
from tests.factories import make_application, make_member, new_lei, signed_in
from tests.membership.desk import Desk, problems, staff_desk
from tests.membership.test_documentation import gaps, save
from tests.trading.floor import refusal

CONTRACT = {"contract": "SP-1", "signed_on": "2026-02-02", "has_clauses": True}


def accredit(staff, **terms):
    staff.add("/service-providers/new/", name="Fictional Networks", lei=new_lei(), **terms)
    return Connector.objects.latest("pk")


@on_markets(AIM="Sec.130.2 Sec.130.3", EXTRAMOT="Sec.130.2 Sec.130.3", SEDEX="Sec.130.2")
def test_only_an_accredited_company_connects_and_only_under_its_contract_is_that_shared(venue, venue_time, market):
    staff, first, second = staff_desk(None), Desk(make_member(market)), Desk(make_member(market))
    company = accredit(staff, accredited_on="2026-03-03")
    change, name = f"/service-providers/{company.pk}/change/", CITED_AS[market]
    sharing = f"{name} Sec.130.2" if market == "SEDEX" else f"{name} Sec.130.3"
    link = {"company": company.pk, "may_be_inspected": True, "is_shared": True, "since": "2026-03-03"}
    assert refusal(first.post("connections/", **link | {"since": "2026-03-02"})) == f"{name} Sec.130.2"
    assert refusal(first.post("connections/", **link)) == sharing
    assert set(problems(staff.post(change, contract="SP-1"))) == {"signed_on", "has_clauses"}
    staff.add(change, **CONTRACT, most_members=1)
    made = first.add("connections/", **link)
    assert refusal(second.post("connections/", **link)) == sharing
    assert set(problems(staff.post(change, most_members=0))) == {"most_members"}
    assert staff.rows("/service-providers/", "contract", "member_count") == [("SP-1", 1)]
    assert second.rows("/service-providers/", "contract", "member_count") == [(None, None)]
    assert "SP-1" not in signed_in(second.user).get("/service-providers/").text

    staff.add(change, ends_on="2026-03-04")
    assert first.user.notifications.filter(text__contains="is not accredited from").exists()
    venue_time.set("2026-03-04T10:00:00")
    browser = signed_in(staff.user)
    assert "no longer accredited" in browser.get("/").text
    assert change in browser.get("/service-providers/").text
    assert "SP-1" in browser.get(change).text
    assert first.send("delete", f"connections/{made['id']}/").status_code == 200
    assert "no longer accredited" not in browser.get("/").text


@pytest.mark.rule("AIM Sec.130.2")
def test_an_applicant_picks_its_provider_from_the_register(venue):
    application, staff = make_application("documentation"), staff_desk(None)
    save(application, "outsourcing", connection="provider", outsources="no", controls_orders="on")
    assert gaps(application, "outsourcing") == ["Record the accredited company that connects the firm."]
    company = accredit(staff)
    assert set(problems(staff.post("/service-providers/new/", name="A twin", lei=company.lei))) == {"lei"}
    desk = Desk(application.firm)
    page = signed_in(desk.user).get(reverse("application_section", args=[application.case.reference, "outsourcing"]))
    assert "/records/connections/" in page.text
    desk.add("connections/", company=company.pk, may_be_inspected=True)
    assert gaps(application, "outsourcing") == []
