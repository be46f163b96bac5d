"""A proceeding from its facts to its decision. The clock starts on Monday 2 March 2026."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal import clock
from portal.accounts.roles import Role
from portal.casework.actions import assign_owner, open_case, post_message
from portal.casework.documents import read_document
from portal.casework.models import Case
from portal.casework.workflows import workflows
from portal.notifications.models import QueuedMail
from tests.discipline.docket import FINED, TEXTS, WARNED, Docket, desk, done, in_each_text
from tests.factories import make_issuer, signed_in
from tests.membership.desk import problems
from tests.support import PDF
from tests.trading.floor import refusal

pytestmark = pytest.mark.usefixtures("venue")


@pytest.mark.rule(*in_each_text("C010", "C012", "C021", "C023", "C024", "C025", "1210.5", "1215"))
@pytest.mark.parametrize("market", TEXTS)
def test_a_defended_proceeding_runs_to_a_fine_with_costs(venue_time, market):
    it = Docket(venue_time, market).open()
    staff, party, text = it.staff, it.party, it.text
    assert refusal(it.step(staff, "propose", **FINED)) == f"{text} C021"
    assert refusal(it.step(staff, "notify", brief_days=14)) == f"{text} C021"
    done(it.step(staff, "notify"))
    assert it.read("state", "deadline") == ("notified", "2026-03-17")
    assert refusal(it.step(staff, "propose", **FINED)) == f"{text} C021"

    assert "brief" in problems(it.step(party, "answer"))
    sent = {"upload": SimpleUploadedFile("brief.pdf", PDF), "wants_hearing": "on"}
    done(party.client.post(f"/api/v1/proceedings/{it.case}/answer/", sent))
    assert refusal(it.step(staff, "propose", **FINED)) == f"{text} C023"
    assert refusal(it.step(staff, "hearing", at="2026-03-17T11:00", place="Milan")) == f"{text} C021"
    assert it.step(staff, "hearing", at="2026-03-20T11:00", place="As in ALR-7").status_code == 400
    assert "still to come" in it.step(staff, "hearing", at=f"{clock.today()}T00:01", place="Milan").text
    done(it.step(staff, "hearing", at="2026-03-20T11:00", place="Milan"))
    done(it.step(staff, "hearing", at="2026-03-24T11:00", place="Milan"))
    heard = {"outcome": "held", "representative": "A Director", "capacity": "legal_representative", "minutes": "Heard."}
    assert refusal(it.step(staff, "minutes", **heard)) == f"{text} C023"

    it.on("2026-03-24")
    assert refusal(it.step(party, "answer", brief="More.")) == f"{text} C021"
    assert refusal(it.step(party, "further-brief", brief="More.")) == f"{text} C023"
    assert refusal(it.step(staff, "minutes", **heard, brief_days=9)) == f"{text} C023"
    done(it.step(staff, "minutes", **heard, brief_days=10))
    # The tenth day is Good Friday, and Easter Monday is closed too.
    assert it.read("state", "deadline") == ("further_brief", "2026-04-07")
    done(it.step(party, "further-brief", brief="More."))
    assert it.read("state", "deadline", "deadline_rule") == ("deciding", "2026-05-22", f"{text} C024")

    for amount in ("4999.99", "500000.01"):
        assert refusal(it.step(staff, "propose", **FINED | {"fine": amount})) == f"{text} C010.3"
    assert "fine" in problems(it.step(staff, "propose", **FINED | {"fine": "20.000"}))
    unweighed = it.step(staff, "propose", **FINED | {"benefit": "", "size": ""})
    assert (refusal(unweighed), unweighed.json()["reason"][-5:]) == (f"{text} C012", "4, 9.")
    done(it.step(staff, "propose", **FINED | {"fine": "5000"}))
    assert party.get(f"/proceedings/{it.case}/")["proposal"] is None
    stale = it.read("proposal")[0]["id"]
    done(it.step(it.approver, "send-back", note="Too little."))
    done(it.step(staff, "propose", **FINED | {"measures": ["censure", "fine"], "fine": "500000"}))
    assert it.step(it.approver, "approve", decision=stale).status_code == 400
    assert it.charges() == []
    done(it.step(it.approver, "approve"))

    # The placeholder rates: 500, with 500 for each of two briefs and 1,000 for the hearing.
    assert it.charges() == [("C010.3", 500_000), ("C025", 2500)]
    assert it.read("state", "deadline") == ("decided", "2026-04-08")
    papers = Case.objects.get(reference=it.case).documents.filter(is_staff_only=False)
    letters = ["notification", "brief", "hearing", "hearing", "minutes", "decision"]
    assert [each.name.removeprefix(f"{it.case}-") for each in papers] == [f"{name}.pdf" for name in letters]
    assert all(read_document(each).startswith(b"%PDF") for each in papers)
    page = signed_in(party.user).get(f"/cases/{it.case}/").text
    assert "Fine of 500,000.00 euro" in page
    assert "Too little" not in page


@pytest.mark.rule(*in_each_text("C020", "C050"))
@pytest.mark.parametrize("market", TEXTS)
def test_a_proceeding_starts_within_one_year_and_three_without_august(venue_time, market):
    it = Docket(venue_time, market)
    rule = f"{it.text} C020"
    # A year from 30 January 2025 has one August, so it runs 31 days on, to 2 March 2026.
    assert refusal(it.try_opening(violated_on="2025-01-29", learned_on="2025-01-29")) == rule
    it.open(violated_on="2024-06-03", learned_on="2025-01-30")
    assert it.read("deadline") == ("2026-03-02",)
    # Three years from 29 November 2022 have three, and so run 93 days on.
    assert refusal(it.try_opening(violated_on="2022-11-28", learned_on="2026-03-02")) == rule
    it.open(violated_on="2022-11-29", learned_on="2026-03-02")
    assert "learned_on" in problems(it.try_opening(learned_on="2026-01-11"))
    assert refusal(it.step(it.staff, "facts", violated_on="2022-11-28")) == rule
    done(it.step(it.staff, "facts", provisions="1401"))
    assert it.read("provisions", "violated_on") == ("1401", "2022-11-29")

    it.on("2026-03-03", with_jobs=False)
    assert refusal(it.step(it.staff, "notify")) == refusal(it.step(it.staff, "propose", **WARNED)) == rule
    it.on("2026-03-03")
    assert it.read("state") == ("barred",)
    assert it.party.get("/proceedings/")["results"] == []


@pytest.mark.rule(*in_each_text("C022", "C050"))
@pytest.mark.parametrize("market", TEXTS)
def test_silence_brings_the_measure_that_was_indicated_and_approved(venue_time, market):
    it = Docket(venue_time, market)
    it.on("2026-07-24")
    answered = it.open().case
    for _ in range(2):
        done(it.step(it.staff, "notify", **FINED))
        assert it.party.send("get", f"/proceedings/{it.case}/").status_code == 404
        done(it.step(it.approver, "approve"))
        if it.case == answered:
            done(it.step(it.party, "answer", brief="No."))
            it.open()
    it.on("2026-09-08")
    assert (it.read("state"), it.charges()) == (("notified",), [])

    it.on("2026-09-09")
    it.on("2026-09-09")
    assert it.read("state", "is_by_default", "appeal_by") == ("decided", True, "2026-09-24")
    assert it.charges() == [("C010.3", 20_000), ("C025", 500)]
    assert refusal(it.step(it.party, "answer", brief="Late.")) == f"{it.text} C021"
    assert it.party.user.notifications.filter(text__contains=f"{it.text} C022").count() == 1
    it.case = answered
    assert it.read("state", "deadline") == ("deciding", "2026-10-23")


@pytest.mark.rule("AIM C023", "AIM C024", "AIM C025", "AIM C050")
def test_after_45_days_from_a_missed_hearing_only_no_measure_is_left(venue_time):
    it = Docket(venue_time)
    it.on("2026-07-01")
    done(it.answered().step(it.staff, "hearing", at="2026-07-01T15:00", place="Milan"))
    done(it.step(it.staff, "minutes", outcome="missed", minutes="Nobody came."))
    assert it.read("state", "deadline") == ("deciding", "2026-09-15")
    it.on("2026-09-15")
    done(it.step(it.staff, "propose", **FINED))
    it.on("2026-09-16")
    assert refusal(it.step(it.approver, "approve")) == "AIM C024"
    done(it.step(it.approver, "send-back", note="Too late."))
    assert refusal(it.step(it.staff, "propose", **FINED)) == "AIM C024"
    assert refusal(it.step(it.staff, "hearing", at="2026-09-20T15:00", place="Milan")) == "AIM C024"
    it.decide({"reasons": "The time has run out."})
    assert (it.read("state"), it.charges()) == (("no_measure",), [])
    assert refusal(it.step(it.party, "appeal", petition="Why not.")) == "AIM C030"


@pytest.mark.rule(*in_each_text("C010"))
@pytest.mark.parametrize("market", TEXTS)
def test_issuers_answer_where_the_text_says_so_and_are_never_barred_from_trading(venue_time, market):
    it = Docket(venue_time, market, make_issuer())
    if market == "AIM":
        assert refusal(it.try_opening()) == "AIM C010"
        return
    it.answered()
    assert refusal(it.step(it.staff, "propose", **FINED | {"measures": ["exclusion"]})) == f"{it.text} C010.5"
    suspended = FINED | {"measures": ["suspension"], "suspension_days": 5}
    assert refusal(it.step(it.staff, "propose", **suspended)) == f"{it.text} C010.4"
    assert it.decide(FINED).charges() == [("C010.3", 20_000), ("C025", 1000)]


def test_nobody_who_investigated_approves_and_the_party_never_learns_of_the_source(venue_time):
    it = Docket(venue_time)
    owner, commenter, colleague = (desk(Role.SUPERVISION_STAFF, Role.APPROVER) for _ in range(3))
    source = open_case(workflows["order_query"], title="Secret", summary="Secret", parties=[], actor=it.staff.user)
    assign_owner(source, owner=owner.user, actor=it.staff.user)
    post_message(source, body="A secret.", actor=commenter.user)
    form = (
        signed_in(it.staff.user).get(f"/proceedings/new/?party={it.firm.pk}&market=AIM&source={source}").context["form"]
    )
    assert [str(form[name].value()) for name in ("party", "market", "source")] == [str(it.firm.pk), "AIM", str(source)]
    assert "source" in problems(it.try_opening(source="INQ-0"))
    assert it.try_opening(source=str(source), allegation=f"See {source}.").status_code == 400

    case = Case.objects.get(reference=it.open(source=str(source)).case)
    post_message(case, body=f"A secret from {source}.", actor=colleague.user)
    assert not QueuedMail.objects.filter(to=it.party.user.email, text__contains=it.case).exists()
    done(it.step(it.staff, "propose", **WARNED))
    for barred in (owner, commenter, colleague):
        for step, body in (("approve", {}), ("send-back", {"note": "No."})):
            assert "took part in investigating" in it.step(barred, step, **body).json()["reason"]
        assert it.case not in [
            str(task.title)[: len(it.case)] for task in signed_in(barred.user).get("/").context["tasks"]
        ]
    # A question asked while reviewing is no investigating.
    post_message(case, body="A secret question.", actor=it.approver.user)
    done(it.step(it.approver, "send-back", note="Secret advice."))
    it.decide(WARNED)

    assert str(source) in signed_in(it.staff.user).get(case.get_absolute_url()).text
    seen = [signed_in(it.party.user).get(url).text for url in (case.get_absolute_url(), "/", "/notifications/")]
    seen += [
        str(it.party.get("/proceedings/")),
        *QueuedMail.objects.filter(to=it.party.user.email).values_list("text", flat=True),
    ]
    assert it.case in seen[0]
    assert [text for text in seen if "secret" in text.lower() or str(source) in text] == []
