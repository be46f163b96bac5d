from datetime import date

import pytest

from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.notices.models import Notice
from tests.factories import make_member, make_user, signed_in
from tests.membership.desk import Desk, problems, staff_desk


@pytest.fixture
def desk(venue):
    return Desk(make_member())


@pytest.mark.rule("AIM Sec.140", "AIM 1022")
def test_staff_see_a_corporate_action_by_its_date_and_can_tell_the_market(desk):
    staff = staff_desk(desk.firm)
    filed = desk.add(
        "notices/", kind="corporate_action", details="A merger, on private terms.", effective_on="2026-05-04"
    )
    assert Case.objects.values_list("deadline", "deadline_rule").get(reference=filed["case"]) == (
        date(2026, 5, 4),
        "AIM Sec.140.1",
    )
    assert filed["case"] in signed_in(staff.user).get("/").text
    assert "private terms" in signed_in(staff.user).get(f"/cases/{filed['case']}/").text
    assert staff.step(filed, "announce", "The firm merges on 4 May.").json()["state"] == "noted"
    assert Notice.objects.values_list("market", "body").get() == ("AIM", "The firm merges on 4 May.")


@pytest.mark.rule("AIM Sec.140", "AIM 1015")
def test_staff_ask_for_an_update_and_the_firm_answers(desk):
    staff = staff_desk(desk.firm)
    assert desk.post("update-requests/", details="Ourselves", due_on="2026-04-01").status_code == 403
    assert list(problems(staff.post("update-requests/", details="Your IT unit.", due_on="2026-03-01"))) == ["due_on"]
    asked = staff.add("update-requests/", details="Your IT unit.", due_on="2026-04-01")
    assert (asked["rule"], asked["case"] in desk.user.notifications.first().text) == ("AIM Sec.140.3", True)
    steps = [(desk, "answer"), (staff, "ask_again"), (desk, "answer"), (staff, "accept")]
    assert [who.step(asked, step, "Words.").json()["state"] for who, step in steps] == [
        "answered",
        "asked",
        "answered",
        "accepted",
    ]


@pytest.mark.rule("AIM Sec.160", "AIM 1050", "AIM 1500")
def test_any_of_a_firms_people_reports_a_breakdown_and_its_end_and_supervision_is_told(desk):
    supervisor, trader = make_user(Role.SUPERVISION_STAFF), Desk(desk.firm, make_user(Role.TRADER, firm=desk.firm))
    down = trader.add("breakdowns/", details="Our line is down.")
    assert (down["rule"], down["markets"]) == ("AIM 1500", ["AIM"])
    assert "Have orders deleted" in signed_in(trader.user).get(f"/cases/{down['case']}/").text
    trader.step(down, "restore")
    assert [each.text.rpartition(": ")[2] for each in supervisor.notifications.all()] == [
        "Systems restored",
        "Technical breakdown",
    ]
    assert desk.rows("reports/", "kind", "state") == [("breakdown", "restored")]
