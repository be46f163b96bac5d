from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError

from membership.admission import deciding, documenting
from membership.admission.queries import markets_open_to
from membership.admission.sections import sections_of
from membership.demo.applying import answer
from membership.models import AccessCode, Measure, Membership, SettlementArrangement
from portal.accounts.roles import Role
from portal.casework.actions import take_step
from portal.casework.models import Decision
from portal.rulebook.refusal import RuleViolation
from tests.concurrency import at_once
from tests.factories import advance, applicant_of, code_of, make_application, make_user, signed_in
from tests.membership.desk import Desk, person
from tests.papers import text_of


def propose(application, staff, admitted=None, **more):
    deciding.tick_checklist(application, checked=["request", *sections_of(application)], actor=staff)
    admitted = application.markets if admitted is None else admitted
    return deciding.propose(application, admitted=admitted, **{"reasons": "In order."} | more, actor=staff)


def approve(decision):
    deciding.approve(decision, actor=make_user(Role.APPROVER))


@pytest.mark.rule("AIM 1013")
def test_the_review_is_extended_once_by_a_month_at_most_and_the_firm_is_told(staff):
    application = make_application("review")
    for until in (date(2026, 5, 3), date(2026, 4, 2)):
        with pytest.raises(RuleViolation, match="no later than 2 May 2026"):
            deciding.extend_review(application, until=until, reason="Accounts", actor=staff)
    deciding.extend_review(application, until=date(2026, 4, 20), reason="Accounts", actor=staff)
    assert (application.case.state, application.case.deadline) == ("review", date(2026, 4, 20))
    assert "Review extended" in applicant_of(application).notifications.first().text
    with pytest.raises(RuleViolation, match=r"already been extended once \(AIM 1013\)"):
        deciding.extend_review(application, until=date(2026, 4, 21), reason="More", actor=staff)


@pytest.mark.rule("AIM 1013")
def test_a_late_review_cannot_be_extended_and_its_decision_is_recorded_as_late(staff, venue_time):
    application = make_application("review")
    venue_time.set("2026-04-03T09:00:00")
    with pytest.raises(RuleViolation, match="run out"):
        deciding.extend_review(application, until=date(2026, 4, 20), reason="Accounts", actor=staff)
    approve(propose(application, staff))
    assert "after the deadline of 2 Apr 2026 (AIM 1013)" in application.case.timeline.first().body


@pytest.mark.rule("AIM 1020")
def test_an_admission_needs_the_whole_checklist_and_a_refusal_does_not(staff):
    application = make_application("review")
    deciding.tick_checklist(application, checked=sections_of(application), actor=staff)
    with pytest.raises(ValidationError, match="checklist"):
        deciding.propose(application, admitted=["AIM"], reasons="Fine.", actor=staff)
    assert deciding.propose(application, admitted=[], reasons="Unsigned.", actor=staff).outcome == "refused"


@pytest.mark.rule("AIM Sec.100")
def test_a_firm_with_no_internal_audit_is_admitted_only_with_an_exemption(staff):
    application = make_application("review", category="d")
    with pytest.raises(RuleViolation, match=r"no internal audit function.*AIM Sec\.100\.1"):
        propose(application, staff)
    approve(propose(application, staff, grants_exemption=True))
    assert "exempted from having an internal audit function" in text_of(application.case, "decision")


def test_a_decision_takes_two_people(venue):
    both = make_user(Role.MEMBERSHIP_STAFF, Role.APPROVER)
    decision = propose(make_application("review"), both)
    with pytest.raises(ValidationError, match="second person"):
        deciding.approve(decision, actor=both)
    with pytest.raises(PermissionDenied):
        deciding.approve(decision, actor=make_user(Role.MEMBERSHIP_STAFF))
    assert not Membership.objects.exists()
    with pytest.raises(IntegrityError):
        Decision.objects.update(reviewed_by=both)


def test_the_firm_learns_of_a_refusal_only_once_it_is_approved(staff):
    application = make_application("review")
    client, url = signed_in(applicant_of(application)), application.case.get_absolute_url()
    decision = propose(application, staff, [], reasons="No systems.")
    assert [words in client.get(url).text for words in ("No systems.", "Refused", "In order")] == [False] * 3
    approve(decision)
    assert "No systems." in client.get(url).text
    assert (application.case.state, AccessCode.objects.count()) == ("refused", 0)


def test_one_decision_answers_each_market_and_gives_a_letter_and_the_public_list_follows(staff, client):
    application = make_application("review", "AIM", "EXTRAMOT")
    approve(propose(application, staff, ["EXTRAMOT"], reasons="No equity desk."))
    letter = text_of(application.case, "decision")
    for words in ("AIM Italia (AIM 1013) Refused", "ExtraMOT (ExtraMOT 1013) Admitted", "No equity desk.", staff.name):
        assert words in letter
    assert f"from 2 Mar 2026, under the access code {code_of(application.firm, 'EXTRAMOT')}" in letter
    assert [(each["lei"], each["market"]) for each in client.get("/api/v1/members/").json()["results"]] == [
        (application.firm.lei, "EXTRAMOT")
    ]
    assert application.firm.lei in client.get("/members/").text


@pytest.mark.rule("SeDeX 1012")
def test_only_sedex_admits_with_conditions_and_it_has_no_time_limit(staff):
    with pytest.raises(RuleViolation, match="AIM 1013"):
        propose(make_application("review"), staff, conditions={"AIM": "Own account only."})
    application = make_application("review", "SEDEX")
    assert application.case.deadline is None
    approve(propose(application, staff, conditions={"SEDEX": "Own account only."}))
    assert Membership.objects.get().conditions == "Own account only."
    assert "on these conditions: Own account only." in text_of(application.case, "decision")


@pytest.mark.rule("SeDeX 1013")
def test_sedex_asks_for_the_systems_then_checks_them_and_sets_a_start_date(staff):
    application = make_application("systems", "SEDEX")
    actor = applicant_of(application)
    assert Membership.objects.get().starts_on is None
    with pytest.raises(RuleViolation, match=r"SeDeX Sec\.110\.4"):
        documenting.send_documentation(application, actor=actor)
    answer(application, actor)
    documenting.send_documentation(application, actor=actor)
    take_step(application.case, "fail_check", note="No line.", actor=staff)
    advance(application, "technical_check")
    with pytest.raises(ValidationError, match="closed on that day"):
        deciding.confirm_start(application, starts_on=date(2026, 3, 7), findings="Fine.", actor=staff)
    deciding.confirm_start(application, starts_on=date(2026, 3, 9), findings="Fine.", actor=staff)
    assert (application.case.state, Membership.objects.get().starts_on) == ("admitted", date(2026, 3, 9))
    assert "may trade from 9 Mar 2026" in text_of(application.case, "start")


@pytest.mark.rule("AIM 1013", "SeDeX 1013")
def test_a_firm_starts_on_aim_while_its_sedex_check_waits(venue):
    application = make_application("technical_check", "AIM", "SEDEX")
    assert dict(Membership.objects.values_list("market", "starts_on")) == {"AIM": date(2026, 3, 2), "SEDEX": None}
    assert (application.case.deadline, application.filings.count()) == (None, 1)


def test_a_firm_that_has_since_lost_its_way_to_settle_is_not_admitted(venue):
    application = make_application("approval")
    SettlementArrangement.objects.update(until=date(2026, 3, 2))
    with pytest.raises(RuleViolation, match=r"AIM Sec\.110\.2 g"):
        approve(application.case.pending_decision())


def test_an_approver_never_approves_a_proposal_that_they_did_not_read(staff):
    application, approver = make_application("approval"), make_user(Role.APPROVER)
    read = application.case.pending_decision()
    deciding.send_back(application.case.pending_decision(), note="Look again.", actor=approver)
    deciding.propose(application, admitted=[], reasons="No systems.", actor=staff)
    with pytest.raises(ValidationError, match="replaced"):
        deciding.approve(read, actor=approver)
    assert not Membership.objects.exists()


def test_two_approvers_at_once_admit_the_firm_once(committed_venue):
    make_application("approval")
    acts = [
        lambda decision=Decision.objects.get(), actor=make_user(Role.APPROVER): deciding.approve(decision, actor=actor)  # noqa: B008
        for _ in range(2)
    ]
    assert sorted(type(result).__name__ for result in at_once(*acts)) == ["NoneType", "ValidationError"]
    assert (Membership.objects.count(), AccessCode.objects.count()) == (1, 1)


def test_staffs_queue_is_by_deadline(staff, venue_time):
    later = make_application("documentation")
    sooner, undated = make_application("review"), make_application("submitted")
    venue_time.set("2026-03-10T10:00:00")
    advance(later, "review")
    page = signed_in(staff).get("/").text
    assert sorted([undated, later, sooner], key=lambda each: page.index(each.case.reference)) == [
        sooner,
        later,
        undated,
    ]


def test_the_admins_actions_do_what_the_pages_do(venue):
    application = make_application("approval")
    client = signed_in(make_user(Role.APPROVER, Role.SUPERVISION_STAFF))

    def act(model, name, row, **fields):
        form = {"action": name, "_selected_action": row.pk}
        assert "This will affect" in client.post(f"/admin/membership/{model}/", form).text
        return client.post(f"/admin/membership/{model}/", form | {"confirmed": 1} | fields, follow=True).text

    assert "changed after you were shown it" in act("application", "approve", application)
    act("application", "approve", application, **{f"version-{application.pk}": application.case.pending_decision().pk})
    membership = Membership.objects.get()
    act("membership", "suspend", membership, ground="settlement", reason="No agent.")
    assert "already suspended" in act("membership", "suspend", membership, ground="settlement", reason="Again.")
    act("membership", "resume", membership, reason="New agent.")
    assert Measure.objects.values_list("rule", "reason", "end_reason").get() == ("AIM 1017", "No agent.", "New agent.")


def test_a_refused_market_is_free_while_another_waits_and_the_case_keeps_what_was_filed(staff):
    application = make_application("review", "AIM", "SEDEX")
    approve(propose(application, staff, ["SEDEX"]))
    desk = Desk(application.firm)
    assert desk.post("access-codes/", market="AIM", purpose="general").status_code == 400
    assert "AIM" in [market.code for market in markets_open_to(application.firm)]
    desk.add("people/", **person("it_deputy", "Added Later"))
    assert "Added Later" not in signed_in(staff).get(application.case.get_absolute_url()).text
    desk.add("resignations/", markets=["SEDEX"], effective_on="2026-06-01", details="A short stay.")
    advance(application, "admitted")
    assert Membership.objects.get().starts_on == date(2026, 3, 2)
