"""Measures and exit, each met by an order through the real engine."""

import pytest

from membership.measures.actions import resume_member
from membership.measures.winding_up import wind_up_leavers
from portal.accounts.roles import Role
from portal.notices.models import Notice
from tests.factories import admit_to, make_instrument, make_member, make_user, signed_in
from tests.membership.desk import Desk, problems, staff_desk
from tests.trading.floor import fields, refusal


def measure(trader, kind, **terms):
    staff = staff_desk(trader.firm, Role.SUPERVISION_STAFF)
    return staff, staff.add("measures/", market=trader.market, kind=kind, reason="A private reason.", **terms)


def exclude(firm, ground):
    return staff_desk(firm).post(f"/memberships/{firm.memberships.get().pk}/exclude/", ground=ground, reason="Because.")


def last_notice():
    return Notice.objects.values_list("rule", "body").first()


@pytest.mark.rule("AIM 1016", "AIM 1017", "AIM 1021", "SeDeX 1015", "SeDeX 1016", "ExtraMOT 1017", "AIM 6001.8")
@pytest.mark.parametrize(
    ("market", "ground", "rule"),
    [
        ("AIM", "authorisation", "AIM 1016"),
        ("AIM", "insolvency", "AIM 1016"),
        ("AIM", "settlement", "AIM 1017"),
        ("AIM", "market_integrity", "AIM 1021.1"),
        ("SEDEX", "insolvency", "SeDeX 1015"),
        ("SEDEX", "settlement", "SeDeX 1016"),
        ("EXTRAMOT", "clearing", "ExtraMOT 1017"),
    ],
)
def test_a_suspension_tells_the_firm_why_and_the_market_only_that(open_floor, market, ground, rule):
    ada = open_floor(market).ada
    measure(ada, "suspension", ground=ground)
    assert refusal(ada.order("b", "buy", 1000, "1")) == rule
    assert f"({rule}): A private reason." in ada.manager.notifications.first().text
    assert f"{ada.firm} is suspended" in last_notice()[1]
    assert "private" not in last_notice()[1]


@pytest.mark.rule("AIM 1021")
def test_a_measure_dated_ahead_begins_and_ends_on_its_days_with_no_further_step(open_floor):
    floor = open_floor()
    kept = floor.ada.order("g", "buy", 100, "9.90", validity="gtd", expires="2026-03-20").json()
    staff, taken = measure(floor.ada, "suspension", ground="market_integrity", since="2026-03-03")
    staff.send("delete", f"measures/{taken['id']}/", until="2026-03-04", reason="For a day.")
    assert floor.ada.order("a", "buy", 100, "9.90").status_code == 201
    floor.clock("2026-03-03T10:00:00")
    assert refusal(floor.ada.order("b", "buy", 100, "9.90")) == "AIM 1021.1"
    assert floor.ada.get(f"orders/{kept['id']}/")["end_cause"] == "member_suspended"
    floor.clock("2026-03-04T10:00:00")
    assert floor.ada.order("c", "buy", 100, "9.90").status_code == 201


@pytest.mark.rule("AIM 1021")
def test_a_suspended_firm_may_enter_only_the_close_outs_that_staff_approve(open_floor):
    floor = open_floor()
    ada, other = floor.ada, make_instrument()
    close_out = {
        "market": "AIM",
        "isin": floor.instrument.isin,
        "side": "sell",
        "qty": 300,
        "reason": "A client's position.",
    }
    assert refusal(staff_desk(ada.firm).post("close-outs/", **close_out)) == "AIM 1021.5"
    staff, _ = measure(ada, "suspension", ground="market_integrity")
    assert Desk(ada.firm).post("close-outs/", **close_out).status_code == 403
    approved = staff.add("close-outs/", **close_out)
    assert refusal(ada.order("a", "buy", 100, "10.00")) == "AIM 1021.1"
    assert refusal(ada.order("b", "sell", 100, "10.00", isin=other.isin)) == "AIM 1021.1"
    resting = ada.order("c", "sell", 200, "10.00").json()
    assert refusal(ada.order("d", "sell", 200, "10.00")) == "AIM 1021.5"
    assert refusal(ada.send("patch", f"orders/{resting['id']}/", {"qty": 400})) == "AIM 1021.5"
    assert floor.bea.order("e", "buy", 100, "10.00").json()["status"] == "filled"
    staff.send("delete", f"close-outs/{approved['id']}/")
    assert refusal(ada.order("f", "sell", 100, "10.00")) == "AIM 1021.1"
    assert fields(ada.find("c"), "status", "filled_qty") == ("cancelled", 100)


@pytest.mark.rule("AIM 1021")
def test_limits_can_be_changed_and_revoked(open_floor):
    ada = open_floor().ada
    staff, taken = measure(ada, "limit", most_qty=200, most_value=1990)
    assert refusal(ada.order("a", "buy", 300, "9.00")) == "AIM 1021.4"
    assert refusal(ada.order("b", "buy", 200, "10.00")) == "AIM 1021.4"
    assert ada.order("c", "buy", 200, "9.95").status_code == 201
    changed = staff.send("patch", f"measures/{taken['id']}/", most_qty=None, most_value=None, most_per_second=1).json()
    assert [ada.order(id, "buy", 300, "9.00").status_code for id in "de"] == [201, 422]
    assert list(problems(staff.send("delete", f"measures/{changed['id']}/"))) == ["reason"]
    staff.send("delete", f"measures/{changed['id']}/", reason="Put right.")
    assert ada.order("f", "buy", 300, "9.00").status_code == 201
    assert "Revoked from 2 Mar 2026 (AIM 1021.6)" in ada.manager.notifications.first().text


@pytest.mark.rule("AIM 1021")
def test_restricted_access_closes_one_code_and_a_requirement_only_tells_the_firm(open_floor):
    ada = open_floor().ada
    ada.order("a", "buy", 100, "9.90", access_code=ada.liquidity_code)
    measure(ada, "requirement", requirement="Hire a second trader.")
    assert "Hire a second trader." in ada.manager.notifications.first().text
    measure(ada, "restriction", access_code=ada.liquidity_code)
    assert refusal(ada.order("b", "buy", 100, "9.90", access_code=ada.liquidity_code)) == "AIM 1021.3"
    assert (ada.find("a")["end_cause"], ada.order("c", "buy", 100, "9.90").status_code) == ("not_permitted", 201)


@pytest.mark.rule("AIM 1018")
def test_a_suspension_is_reviewed_and_after_six_months_can_end_in_exclusion(open_floor, client):
    floor = open_floor()
    ada = floor.ada
    assert refusal(exclude(ada.firm, "lasting_suspension")) == "AIM 1018"
    staff, taken = measure(ada, "suspension", ground="settlement")
    assert taken["review_on"] == "2026-09-02"
    assert "Review the suspension" not in signed_in(staff.user).get("/").text
    floor.clock("2026-09-02T10:00:00")
    assert "Review the suspension" in signed_in(staff.user).get("/").text
    assert refusal(exclude(ada.firm, "lasting_suspension")) == "AIM 1018"
    floor.clock("2026-09-03T10:00:00")
    assert exclude(ada.firm, "lasting_suspension").json()["ends_on"] == "2026-09-03"
    assert refusal(ada.order("b", "buy", 100, "10.00")) == "AIM 1018"
    assert last_notice() == ("AIM 6001.8", f"{ada.firm} is excluded from trading on AIM Italia.")
    assert ada.firm.lei not in client.get("/members/").text


@pytest.mark.rule("AIM 1016")
def test_insolvency_allows_exclusion_at_once_and_the_firm_can_apply_again(open_floor):
    floor = open_floor()
    ada = floor.ada
    ada.order("a", "buy", 100, "9.90")
    exclude(ada.firm, "insolvency")
    assert (refusal(ada.order("b", "buy", 100, "9.90")), ada.find("a")["status"]) == ("AIM 1016", "cancelled")
    assert "Apply for membership" in signed_in(ada.manager).get("/").text.split("<main")[1]


@pytest.mark.rule("AIM 1030")
def test_a_resignation_takes_effect_on_its_day_on_the_markets_that_it_names(open_floor):
    floor = open_floor()
    ada, bond = floor.ada, make_instrument(market="MOT")
    admit_to(ada.firm, "MOT")
    Desk(ada.firm).add("resignations/", markets=["AIM"], effective_on="2026-03-04", details="We leave equities.")
    assert "no member of AIM Italia from 4 Mar 2026" in last_notice()[1]
    postponement = {"until": "2026-03-10", "reason": "Open positions."}
    assert (
        refusal(
            staff_desk(ada.firm).post(
                f"/memberships/{ada.firm.memberships.get(market='AIM').pk}/postpone/", **postponement
            )
        )
        == "AIM 1030"
    )
    floor.clock("2026-03-03T10:00:00")
    assert ada.order("a", "buy", 100, "9.90").status_code == 201
    floor.clock("2026-03-04T10:00:00")
    assert refusal(ada.order("b", "buy", 100, "9.90")) == "AIM 1030"
    assert ada.order("c", "buy", 1000, "99", isin=bond.isin).status_code == 201


@pytest.mark.rule("AIM 1030")
def test_a_firm_that_left_a_market_and_returns_gets_a_new_code(open_floor):
    floor = open_floor()
    ada = floor.ada
    admit_to(ada.firm, "MOT")
    Desk(ada.firm).add("resignations/", markets=["AIM"], effective_on="2026-03-03", details="A pause.")
    floor.clock("2026-03-03T10:00:00")
    wind_up_leavers()
    assert [market for (market,) in Desk(ada.firm).rows("access-codes/", "market")] == ["MOT"]
    admit_to(ada.firm, "AIM")
    assert ada.order("a", "buy", 100, "9.90").json()["access_code"] != ada.code


@pytest.mark.rule("SeDeX 1030")
def test_sedex_needs_ten_days_notice_and_can_postpone(open_floor):
    floor = open_floor("SEDEX")
    ada, leaving = floor.ada, {"markets": ["SEDEX"], "details": "We leave."}
    assert refusal(Desk(ada.firm).post("resignations/", **leaving, effective_on="2026-03-11")) == "SeDeX 1030.1"
    Desk(ada.firm).add("resignations/", **leaving, effective_on="2026-03-12")
    staff_desk(ada.firm).add(
        f"/memberships/{ada.firm.memberships.get().pk}/postpone/", until="2026-03-16", reason="Open positions."
    )
    assert "postponed to 16 Mar 2026 (SeDeX 1030.2)" in ada.manager.notifications.first().text
    floor.clock("2026-03-13T10:00:00")
    assert ada.order("a", "buy", 100, "1.00").status_code == 201
    floor.clock("2026-03-16T10:00:00")
    assert refusal(ada.order("b", "buy", 100, "1.00")) == "SeDeX 1030.1"


def test_a_firm_cannot_take_or_lift_its_own_measures(venue):
    firm = make_member()
    own = Desk(firm, make_user(Role.APPLICANT, Role.COMPLIANCE_OFFICER, firm=firm))
    taken = staff_desk(firm).add("measures/", market="AIM", kind="limit", most_qty=100, reason="A reason.")
    assert own.send("delete", f"measures/{taken['id']}/", reason="No.").status_code == 403
    assert signed_in(own.user).post(f"/firms/{firm.pk}/records/measures/{taken['id']}/end/").status_code == 403
    assert own.rows("measures/", "most_qty") == [(100,)]


@pytest.mark.rule("AIM 1021")
def test_the_market_hears_of_each_change_to_the_days_of_a_suspension_and_of_nothing_else(venue):
    staff = staff_desk(make_member(name="Firm"))

    def suspend(ground, **more):
        taken = staff.add("measures/", market="AIM", kind="suspension", ground=ground, reason="A.", **more)
        return f"measures/{taken['id']}/"

    staff.send("delete", suspend("settlement", since="2026-04-01"), reason="No need.")
    moved = staff.send("patch", suspend("settlement", since="2026-04-01"), since="2026-03-02").json()
    assert moved["review_on"] == "2026-09-02"
    second = suspend("market_integrity")
    staff.send("delete", f"measures/{moved['id']}/", until="2026-03-20", reason="Over.")
    staff.send("delete", second, until="2026-03-10", reason="Over.")
    staff.send("patch", f"measures/{moved['id']}/", reason="Better words.")
    resume_member(staff.firm.memberships.get(), reason="Sooner.", actor=staff.user)
    suspended = "From %s 2026, Firm is suspended from trading on AIM Italia."
    assert list(Notice.objects.order_by("pk").values_list("body", flat=True)) == [
        suspended % "1 Apr",
        "The suspension of Firm from AIM Italia that was announced is called off.",
        suspended % "1 Apr",
        suspended % "2 Mar",
        suspended % "2 Mar" + " It may trade again from 20 Mar 2026.",
        "From 2 Mar 2026, Firm may trade on AIM Italia again.",
    ]
