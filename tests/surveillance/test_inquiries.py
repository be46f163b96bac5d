"""From an alert to an inquiry, its requests and its report, and what the firm sees of it all."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from membership.models import ConsobMessage, ShortCode
from portal.accounts.roles import FIRM_ROLES, Role
from portal.audit.models import AuditEntry
from portal.casework.models import Case
from portal.notifications.models import QueuedMail
from tests.factories import make_issuer, make_user, register_code, signed_in
from tests.membership.desk import Desk, problems
from tests.papers import text_of
from tests.support import PDF
from tests.trading.floor import refusal

MARKETS = pytest.mark.parametrize(("market", "book"), [("AIM", "AIM"), ("SEDEX", "SeDeX"), ("EXTRAMOT", "ExtraMOT")])


def step(desk, reference, name, note="A note."):
    return desk.post(f"/cases/{reference}/steps/{name}/", note=note)


def test_an_alert_is_assigned_closed_and_reopened_and_its_handlers_reach_the_inquiry(pit):
    alert, first = pit.wash(), pit.staff
    second, idle, opener = (Desk(None, make_user(Role.SUPERVISION_STAFF)) for _ in range(3))
    path = f"/surveillance/alerts/{alert.pk}/"
    assert "Look at new alerts" in signed_in(idle.user).get("/").text
    assert set(problems(first.post(f"{path}assign/", owner=pit.ada.pk))) == {"owner"}
    first.add(f"{path}assign/", owner=idle.user.pk)
    assert idle.user.notifications.get().url == path
    assert set(problems(second.post(f"{path}close/", outcome="minor"))) == {"reason"}
    second.add(f"{path}close/", outcome="minor", reason="Three small contracts.")
    assert "“Closed”" in first.post(f"{path}close/", outcome="explained", reason="Again.").json()["reason"]
    for status, contracts in (("closed", 3), ("closed", 3), ("assigned", 6)):
        pit.trade(pit.ada, pit.ada, 1000, "10")
        assert [(each.status, each.figures["contracts"]) for each in pit.alerts("wash")] == [(status, contracts)]
    first.add(f"{path}close/", outcome="minor", reason="Still small.")
    first.add(f"{path}reopen/", reason="A complaint.")
    reference = opener.add(f"{path}inquiry/", grounds="It went on.")["case"]
    case = Case.objects.get(reference=reference)
    assert set(case.timeline.values_list("actor", flat=True)) == {
        each.user.pk for each in (first, second, idle, opener)
    }
    assert (case.parties.count(), case.inquiry.subjects.get().pk) == (0, pit.ada.organisation_id)
    assert opener.post(f"{path}inquiry/", grounds="Twice.").status_code == 400
    pit.list()
    other = pit.wash()
    first.add(f"/surveillance/alerts/{other.pk}/inquiry/", inquiry=reference, grounds="The same firm.")
    assert first.rows("/surveillance/inquiries/", "reference", "alerts") == [(reference, [other.pk, alert.pk])]
    client = signed_in(first.user)
    assert client.get("/surveillance/alerts/", {"q": "Fictional", "export": "csv"}).text.count("In an inquiry") == 2
    assert all(f">{each} · " in client.get(case.get_absolute_url()).text for each in (alert, other))


@pytest.mark.rule("AIM 1210", "AIM 1210.1", "AIM 1210.5")
def test_a_firm_answers_a_request_and_sees_nothing_behind_it(pit):
    alert, firm = pit.wash(), pit.ada.organisation.firm
    inquiry, staff, desk = pit.inquire(alert), pit.staff, Desk(firm, make_user(*FIRM_ROLES, firm=firm))
    assert set(problems(pit.ask(inquiry=inquiry, subject=f"About {alert}", text=f"See {inquiry}."))) == {
        "subject",
        "text",
    }
    assert refusal(pit.ask(due_on="2026-03-01")) == refusal(pit.ask(market="AIM", due_on="9999-12-31")) == "AIM 1210.1"
    assert refusal(pit.ask(market="SEDEX")) == "SeDeX 1210.1"
    asked, routine = pit.ask(inquiry=inquiry).json()["case"], pit.ask().json()["case"]
    behind, plain = (desk.get(f"/verifications/{each}/") for each in (asked, routine))
    # Five trading days from Monday 2 March.
    assert (behind | {"reference": routine}, plain["due_on"]) == (plain, "2026-03-09")
    assert (asked, routine) == ("VER-2026-0001", "VER-2026-0002")
    assert refusal(step(staff, asked, "unanswered")) == "AIM 1210.1"
    assert asked in step(staff, inquiry, "find_violation").json()["reason"]
    assert refusal(staff.post(f"/verifications/{asked}/extend/", note="Less.", due_on="2026-03-06")) == "AIM 1210.1"
    staff.add(f"/verifications/{asked}/extend/", note="More.", due_on="2026-03-14")
    pit.at("2026-03-17T10:00:00")
    answer = {"answer": "A faulty program.", "upload": SimpleUploadedFile("log.pdf", PDF)}
    assert desk.client.post(f"/api/v1/verifications/{asked}/answer/", answer).status_code == 200
    assert "after the deadline of 16 Mar" in staff.get(f"/verifications/{asked}/")["timeline"][0]["body"]
    colleague = Desk(None, make_user(Role.SUPERVISION_STAFF))
    colleague.add(f"/verifications/{asked}/ask-more/", note="Whose program?")
    desk.add(f"/verifications/{asked}/answer/", answer="Our own.")
    assert set(problems(step(staff, asked, "accept", f"It goes into {inquiry}."))) == {"note"}
    assert [step(staff, asked, "accept").json()["state"], step(staff, routine, "unanswered").json()["state"]] == [
        "complete",
        "unanswered",
    ]
    staff.add(f"/surveillance/inquiries/{inquiry}/report/", suspicion="manipulation", reasons="Sham contracts.")
    staff.add(f"/surveillance/inquiries/{inquiry}/report/sent/", channel="Certified mail")
    assert step(staff, inquiry, "find_violation").json()["state"] == "violation_found"
    case = Case.objects.get(reference=inquiry)
    assert set(case.timeline.values_list("actor", flat=True)) == {None, staff.user.pk, colleague.user.pk}
    assert all(words in text_of(case, "R1") for words in ("A faulty program.", "Whose program?", "log.pdf"))

    client = signed_in(desk.user)
    pages = ["/", "/cases/", f"/cases/{asked}/", "/notifications/", "/order-ratios/", "/notices/", f"/firms/{firm.pk}/"]
    pages += ["/api/v1/cases/", "/api/v1/verifications/", f"/trades/{alert.lines[0]['trade']}/"]
    answers = [client.get(page) for page in pages]
    assert {each.status_code for each in answers} == {200}
    mail = QueuedMail.objects.filter(to__in=firm.people.values("email")).values_list("text", "url")
    seen = " ".join([*(each.text for each in answers), str(list(mail))])
    assert asked in str(list(mail))
    assert re.findall(r"ALR-|INQ-|/surveillance/|Suspicious|Sham|Consob|Wash", seen) == []
    hidden = [case.get_absolute_url(), f"/api/v1/cases/{inquiry}/", case.documents.get().get_absolute_url()]
    assert {client.get(page).status_code for page in hidden} == {404}
    assert client.get(alert.get_absolute_url()).status_code == client.get("/surveillance/alerts/0/").status_code
    assert not ConsobMessage.objects.exists()
    assert step(staff, inquiry, "reopen").json()["closed_at"] is None


@pytest.mark.rule(
    "AIM 1210", "SeDeX 1210", "ExtraMOT 1210", "SeDeX 1214", "ExtraMOT 1214", "AIM 1210.2", "AIM 1210.3", "AIM 1210.4"
)
@MARKETS
def test_meetings_and_inspections_keep_to_whom_and_what_each_text_allows(open_pit, market, book):
    person = make_issuer()
    pit, issuer = open_pit(market, issuer=person.organisation.issuer), person.organisation_id
    staff, desk = pit.staff, Desk(pit.ada.organisation.firm)
    grounds = {"market": market, "title": "A complaint", "grounds": "A member complained."}
    inquiry = staff.add("/surveillance/inquiries/new/", **grounds)["case"]
    staff.add(f"/surveillance/inquiries/{inquiry}/subjects/", subject=issuer)
    assert (
        refusal(staff.post(f"/surveillance/inquiries/{inquiry}/report/", suspicion="both", reasons="A"))
        == f"{book} 1214"
    )
    question = pit.ask(party=issuer, inquiry=inquiry).json()["case"]
    assert desk.post(f"/verifications/{question}/answer/", answer="Not ours.").status_code == 404
    Desk(None, person).add(f"/verifications/{question}/answer/", answer="No news is pending.")
    # AIM's 1210.2 names only intermediaries and specialists.
    assert pit.ask("meeting", party=issuer).status_code == (422 if market == "AIM" else 200)
    assert refusal(pit.ask("meeting", at="2026-03-02T09:00:00")) == f"{book} 1210.2"
    assert refusal(pit.ask("inspection")) == f"{book} 1210.3"
    assert refusal(pit.ask("inspection", party=issuer, requirements=["staff"])) == f"{book} 1210.3"
    assert refusal(pit.ask("inspection", requirements=["staff"], provider="A data centre")) == f"{book} 1210.4"
    visit = pit.ask("inspection", requirements=["systems"], provider="A data centre").json()["case"]
    meeting = pit.ask("meeting", inquiry=inquiry).json()["case"]
    assert step(desk, meeting, "other_time").json()["state"] == "other_time"
    staff.add(f"/verifications/{meeting}/reschedule/", at="2026-03-06T15:00:00")
    assert step(desk, meeting, "confirm").json()["deadline"] == "2026-03-06"
    pit.time.set("2026-03-06T14:59:00")
    assert refusal(step(staff, meeting, "held")) == f"{book} 1210.2"
    assert step(staff, visit, "missed").json()["state"] == "missed"
    pit.time.set("2026-03-06T16:00:00")
    assert step(staff, meeting, "held").json()["state"] == "held"
    assert "Technological systems" in signed_in(desk.user).get(f"/cases/{visit}/").text
    staff.add(f"/surveillance/inquiries/{inquiry}/report/", suspicion="insider_dealing", reasons="A leak.")
    text = text_of(Case.objects.get(reference=inquiry), "R1")
    assert all(words in text for words in (f"({book} 1214)", person.organisation.issuer.lei, "No news is pending."))


@pytest.mark.rule("AIM 1214")
def test_a_report_holds_its_evidence_is_never_half_filled_and_is_sent_once(pit):
    firm, staff = pit.ada.organisation.firm, pit.staff
    register_code(firm, 5, "client")
    # The seller is a client whom the firm did not name.
    inquiry = pit.inquire(pit.wash(clients=(5, 0)))
    path, body = f"/surveillance/inquiries/{inquiry}/", {"suspicion": "manipulation", "reasons": "Matched orders."}
    assert staff.post(f"{path}report/sent/", channel="Mail").status_code == 400
    refused = staff.post(f"{path}report/", **body)
    assert refusal(refused) == "AIM 1214"
    assert "rows 2, 4, 6: the client is missing" in refused.json()["reason"]
    for clients in ("Unknown.", "The firm has been asked."):
        staff.add(f"{path}report/", **body, clients=clients)
    assert f"Send {inquiry}-R2 to Consob" in signed_in(staff.user).get("/").text
    assert refusal(step(staff, inquiry, "find_nothing")) == "AIM 1214"
    assert "was replaced" in staff.post(f"{path}report/sent/", number=1, channel="Mail").json()["reason"]
    text = text_of(Case.objects.get(reference=inquiry), "R2")
    facts = (firm.lei, ShortCode.objects.get(short_code=5).long_code, pit.instrument.isin, "The firm has been asked.")
    assert all(each in text for each in facts)
    assert text.count("1,000 @ 10.00") == 6
    assert AuditEntry.objects.filter(action="long_code.read", details__reason=f"{inquiry}-R2").count() == 1
    assert b"".join(staff.client.get(f"/api/v1{path}reports/2/").streaming_content).startswith(b"%PDF")
    staff.add(f"{path}report/sent/", channel="Certified mail", receipt="P-1")
    assert staff.post(f"{path}report/sent/", channel="Again").status_code == 400
    assert staff.post(f"{path}report/withdraw/", reason="Too late.").status_code == 400
    assert [(each["status"], each["receipt"]) for each in staff.get(path)["reports"]] == [
        ("withdrawn", ""),
        ("sent", "P-1"),
    ]
