"""A missed quoting obligation, measured by the real engine."""

import pytest

from membership.models import ConsobMessage
from tests.discipline.docket import Docket, done, in_each_text
from tests.factories import signed_in
from tests.trading.floor import fields, refusal
from trading.presence.breaches import open_breaches


@pytest.mark.rule(*in_each_text("C013", "C016"))
@pytest.mark.parametrize(
    ("market", "role", "targets"),
    [("AIM", "specialist", (60, 55)), ("SEDEX", None, (90, 90)), ("EXTRAMOT", "specialist", (50, 50))],
)
def test_a_missed_day_opens_a_case_on_the_route_of_its_role(open_floor, market, role, targets):
    floor = open_floor(market)
    if role:
        floor.appoint(floor.bea, role)
    floor.appoint(floor.ada, "market_maker")
    it = Docket(floor.time, market, floor.ada.manager)
    floor.clock("17:00:00")
    open_breaches()
    assert it.staff.get("/breaches/")["results"] == []
    for moment in ("2026-03-02T23:00:00", "2026-03-03T23:00:00", "2026-03-03T23:01:00"):
        floor.clock(moment)
        open_breaches()
    specialist, maker = sorted(it.staff.get("/breaches/")["results"], key=lambda each: each["rule"])
    for case, article, target in zip((specialist, maker), ("C013", "C016"), targets, strict=True):
        assert case["rule"] == f"{it.text} {article}"
        assert [fields(day, "day", "percent", "target") for day in case["days"]] == [
            (day, "0.00", f"{target}.00") for day in ("2026-03-02", "2026-03-03")
        ]

    browser = signed_in(it.staff.user)
    form = browser.get(browser.get(f"/cases/{specialist['case']}/").context["pursue_url"]).context["form"]
    assert f"against a target of {targets[0]}.00%" in form["allegation"].value()
    assert refusal(it.staff.post(f"/breaches/{specialist['case']}/propose/", reason="Absent.")) == f"{it.text} C013"
    assert browser.post("/proceedings/new/", {field.name: field.value() for field in form}).status_code == 302
    assert it.staff.get(f"/breaches/{specialist['case']}/")["state"] == "pursued"

    assert refusal(it.try_opening(source=maker["case"])) == f"{it.text} C016"
    done(it.staff.post(f"/breaches/{maker['case']}/propose/", reason="Absent."))
    assert it.party.get("/breaches/")["results"] == []
    done(it.approver.post(f"/breaches/{maker['case']}/approve/"))
    (notice,) = it.notices()
    assert (notice.rule, it.firm.name in notice.title, len(notice.annex)) == (f"{it.text} C016", True, 3)
    assert floor.ada.firm.lei in ConsobMessage.objects.get(rule=notice.rule).body
    assert f"{maker['case']}-notice.pdf" in signed_in(it.party.user).get(f"/cases/{maker['case']}/").text


@pytest.mark.rule("AIM C013")
def test_a_day_that_reaches_its_target_opens_nothing(open_floor):
    floor = open_floor()
    floor.appoint(floor.bea, "specialist")
    floor.clock("11:00:00")
    assert floor.bea.quote("q", "9.95", "10.05").status_code == 201
    floor.clock("23:00:00")
    open_breaches()
    assert floor.control.get("/breaches/")["results"] == []


@pytest.mark.rule("AIM C016")
def test_staff_record_what_presence_does_not_measure(venue, venue_time):
    it = Docket(venue_time, "AIM")
    case = done(it.staff.post("/breaches/new/", firm=it.firm.pk, market="AIM", description="No agreement."))["case"]
    for step, body in (("send-back", {"note": "Say more."}), ("approve", {})):
        done(it.staff.post(f"/breaches/{case}/propose/", reason="It was asked twice."))
        done(it.approver.post(f"/breaches/{case}/{step}/", **body))
    assert [each.body for each in it.notices()] == ["No agreement."]
    assert "Written notice (AIM C016)" in signed_in(it.staff.user).get(f"/cases/{it.open().case}/").text
