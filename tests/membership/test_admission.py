from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError

from membership.admission import actions
from membership.models import AccessCode, Application, Firm, Membership
from portal.accounts.roles import Role
from portal.audit.models import AuditEntry
from portal.casework.actions import take_step
from portal.casework.models import Decision
from portal.files.uploads import check_upload
from portal.rulebook.refusal import RuleViolation
from tests.concurrency import at_once
from tests.factories import applicant_of, document, make_application, make_user, request_answers, signed_in
from tests.support import PDF


@pytest.fixture
def staff(venue):
    return make_user(Role.MEMBERSHIP_STAFF)


def file_in_browser(user, **changes):
    form = request_answers(is_signed="on", authorisation=SimpleUploadedFile("a.pdf", PDF)) | changes
    return signed_in(user).post("/apply/", form)


@pytest.mark.rule("AIM Sec.110")
def test_a_request_needs_its_authorisation_unless_the_firm_has_none(venue):
    user = make_user()
    page = file_in_browser(user, authorisation="", name="Kept Name").text
    assert "(AIM Sec.110.1)" in page
    assert 'value="Kept Name"' in page
    assert not Firm.objects.exists()
    assert file_in_browser(user, authorisation="", authority="", category="e").status_code == 302


def test_an_lei_is_checked_and_taken_as_people_type_it(venue):
    lei = request_answers()["lei"]
    assert "check digits" in file_in_browser(make_user(), lei=lei.replace("TEST", "TSET")).text
    file_in_browser(make_user(), lei=f" {lei[:4]} {lei[4:].lower()} ")
    assert Firm.objects.get().lei == lei
    assert "already applied" in file_in_browser(make_user(), lei=lei).text


def test_a_firm_has_one_request_at_a_time_and_may_file_again_after_withdrawing(venue):
    application = make_application()
    applicant = applicant_of(application)
    assert "request in progress" in file_in_browser(applicant).text
    take_step(application.case, "withdraw", actor=applicant)
    assert file_in_browser(applicant).status_code == 302
    assert (Application.objects.count(), Firm.objects.count()) == (2, 1)


@pytest.mark.rule("AIM 1012")
def test_documentation_opens_with_the_acknowledgement_and_closes_when_sent(venue):
    for state in ("submitted", "review"):
        with pytest.raises(ValidationError, match="cannot be done now"):
            document(make_application(state))


@pytest.mark.rule("AIM Sec.120", "AIM 1100")
def test_documentation_needs_an_officer_and_a_way_to_settle(venue):
    application = make_application("documentation")
    actor = applicant_of(application)
    with pytest.raises(RuleViolation, match=r"AIM Sec\.120\.1"):
        actions.complete_documentation(application, actor=actor)
    actions.name_compliance_officer(application, name="O", email="o@test.example", phone="1", actor=actor)
    with pytest.raises(RuleViolation, match=r"AIM Sec\.120\.2"):
        actions.complete_documentation(application, actor=actor)
    indirect = {"route": "indirect", "agent": "An agent", "bic": "TESTITM0", "account": "1", "actor": actor}
    with pytest.raises(RuleViolation, match="AIM 1100"):
        actions.set_settlement(application, **indirect, declaration=None)
    actions.set_settlement(application, **indirect, declaration=check_upload("d.pdf", PDF))
    actions.complete_documentation(application, actor=actor)
    assert application.case.state == "review"


@pytest.mark.rule("AIM 1013")
def test_the_month_runs_from_the_day_the_documentation_is_complete(venue, venue_time):
    application = document(make_application("documentation"))
    assert application.case.deadline is None
    venue_time.set("2026-03-31T23:30:00")
    actions.complete_documentation(application, actor=applicant_of(application))
    assert (application.case.deadline, application.case.deadline_rule) == (date(2026, 4, 30), "AIM 1013")


@pytest.mark.rule("AIM 1013")
def test_the_review_is_extended_once_by_a_month_at_most_and_the_firm_is_told(staff):
    application = make_application("review")
    for until in (date(2026, 5, 3), date(2026, 4, 2)):
        with pytest.raises(RuleViolation, match="no later than 2 May 2026"):
            actions.extend_review(application, until=until, reason="Accounts", actor=staff)
    actions.extend_review(application, until=date(2026, 4, 20), reason="Accounts", actor=staff)
    assert application.case.deadline == date(2026, 4, 20)
    assert "Review extended" in applicant_of(application).notifications.first().text
    with pytest.raises(RuleViolation, match=r"already been extended once \(AIM 1013\)"):
        actions.extend_review(application, until=date(2026, 4, 21), reason="More", actor=staff)


@pytest.mark.rule("AIM 1013")
def test_a_late_review_cannot_be_extended_and_its_decision_is_recorded_as_late(staff, venue_time):
    application = make_application("review")
    venue_time.set("2026-04-03T09:00:00")
    with pytest.raises(RuleViolation, match="run out"):
        actions.extend_review(application, until=date(2026, 4, 20), reason="Accounts", actor=staff)
    actions.approve(
        actions.propose(application, outcome="admitted", reasons="Fine.", actor=staff), actor=make_user(Role.APPROVER)
    )
    assert "after the deadline of 2 Apr 2026 (AIM 1013)" in application.case.timeline.first().body


def test_a_decision_takes_two_people(venue):
    both = make_user(Role.MEMBERSHIP_STAFF, Role.APPROVER)
    decision = actions.propose(make_application("review"), outcome="admitted", reasons="Fine.", actor=both)
    with pytest.raises(ValidationError, match="second person"):
        actions.approve(decision, actor=both)
    with pytest.raises(PermissionDenied):
        actions.approve(decision, actor=make_user(Role.MEMBERSHIP_STAFF))
    assert not Membership.objects.exists()
    with pytest.raises(IntegrityError):
        Decision.objects.update(reviewed_by=both)


def test_the_firm_learns_of_a_refusal_only_once_it_is_approved(staff):
    application = make_application("review")
    firm_page = lambda: signed_in(applicant_of(application)).get(application.case.get_absolute_url()).text  # noqa: E731
    decision = actions.propose(application, outcome="refused", reasons="No systems.", actor=staff)
    assert "No systems." not in firm_page()
    assert "Refuse" not in firm_page()
    actions.approve(decision, actor=make_user(Role.APPROVER))
    assert "No systems." in firm_page()
    assert (application.case.state, AccessCode.objects.count()) == ("refused", 0)


def test_an_approver_never_approves_a_proposal_that_they_did_not_read(staff):
    application, approver = make_application("approval"), make_user(Role.APPROVER)
    read = application.case.pending_decision()
    actions.send_back(application.case.pending_decision(), note="Look again.", actor=approver)
    actions.propose(application, outcome="refused", reasons="No systems.", actor=staff)
    with pytest.raises(ValidationError, match="replaced"):
        actions.approve(read, actor=approver)


def test_two_approvers_at_once_admit_the_firm_once(committed_venue):
    make_application("approval")
    acts = [
        lambda decision=Decision.objects.get(), actor=make_user(Role.APPROVER): actions.approve(decision, actor=actor)  # noqa: B008
        for _ in range(2)
    ]
    assert sorted(type(result).__name__ for result in at_once(*acts)) == ["NoneType", "ValidationError"]
    assert (Membership.objects.count(), AccessCode.objects.count()) == (1, 1)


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
    assert Membership.objects.get().suspended_under == "AIM 1017"
    assert "already suspended" in act("membership", "suspend", membership, ground="settlement", reason="Again.")
    act("membership", "resume", membership, reason="New agent.")
    done = AuditEntry.objects.filter(subject_type="membership.membership").order_by("id")
    assert [entry.action for entry in done] == ["membership.admitted", "membership.suspended", "membership.resumed"]
    assert "No agent." in applicant_of(application).notifications.all()[1].text
