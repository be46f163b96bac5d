"""The Appeals Board, its decisions, and arbitration."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from membership.discipline.models import Seat
from membership.models import Measure
from portal.accounts.actions import accept_invitation
from portal.accounts.models import Invitation
from portal.accounts.roles import Role
from portal.casework.actions import post_message
from portal.casework.models import Case
from portal.files.uploads import check_upload
from settlement.fees.invoicing import issue
from settlement.fees.models import Line
from settlement.fees.pricing import drafts_for
from tests.discipline.docket import (
    FINED,
    TEXTS,
    Docket,
    appoint,
    desk,
    done,
    in_each_text,
    named,
    seat_board,
    take_seat,
)
from tests.factories import api_client, make_user, signed_in
from tests.membership.desk import problems, staff_desk
from tests.support import PDF
from tests.trading.floor import fields, refusal

pytestmark = pytest.mark.usefixtures("venue")


@pytest.mark.rule(*in_each_text("C030", "C080", "C081", "C093", "C094", "C095", "C096", "C100", "C101", "C102"))
@pytest.mark.parametrize("market", TEXTS)
def test_a_fine_goes_through_the_board_and_publication_to_an_award(venue_time, market):
    it = Docket(venue_time, market)
    (chair, member, _third), text = seat_board(), it.text
    declaration = {"subject": "The fine.", "arbitrator": "A"}
    assert it.answered().decide(FINED).read("deadline", "deadline_rule") == ("2026-03-17", f"{text} C030")
    assert refusal(it.appeal().on_appeal(it.party, "arbitrate", **declaration)) == f"{text} C081"
    assert fields(chair.get(f"/appeals/{it.appeal_case}/"), "deadline", "deadline_rule") == (
        "2026-04-01",
        f"{text} C093",
    )
    done(it.on_appeal(chair, "assign", member=Seat.objects.get(email=member.user.email).pk, is_agreed=True))
    done(it.rule(member, "reduced", measures=["censure"], loser="party"))
    done(it.on_appeal(it.approver, "keep", reason="The Board misread the orders."))
    assert it.charges() == [("C010.3", 20_000), ("C025", 1000), ("C096", 3000)]

    # The sixtieth day from 2 March is 1 May, a closed Friday.
    it.on("2026-05-04")
    assert fields(chair.get(f"/appeals/{it.appeal_case}/"), "arbitration_by") == ("2026-05-04",)
    case = done(it.on_appeal(it.party, "arbitrate", **declaration))["case"]
    assert fields(it.party.get(f"/arbitrations/{case}/"), "deadline", "deadline_rule") == (
        "2026-05-25",
        f"{text} C100.2",
    )
    done(it.staff.post(f"/arbitrations/{case}/second/", name="B"))
    done(it.staff.post(f"/arbitrations/{case}/chair/", name="C", place="Via Uno"))
    assert it.party.get(f"/arbitrations/{case}/")["place"] == "Via Uno"
    award = {"finding": "reduced", "measures": ["fine"], "fine": "6000", "reasons": "Too much."}
    done(
        it.approver.client.post(
            f"/api/v1/arbitrations/{case}/award/", award | {"upload": SimpleUploadedFile("a.pdf", PDF)}
        )
    )
    assert it.charges() == [("C010.3", 6000), ("C025", 1000), ("C096", 3000)]
    assert [("20,000.00" in each.body, "6,000.00" in each.body) for each in it.notices()] == [
        (True, False),
        (False, True),
    ]


@pytest.mark.rule("AIM C030", "AIM C040", "AIM C093", "AIM C096")
def test_a_dismissed_appeal_costs_the_party_and_is_published_ten_days_on(venue_time):
    it = Docket(venue_time)
    chair, second, _third = seat_board()
    late = it.answered().decide(FINED | {"publication": "none"}).case
    it.answered().decide(FINED).on("2026-03-17")
    appealed = it.appeal().case
    assert refusal(it.step(it.party, "appeal", petition="Again.")) == "AIM C030"
    it.on("2026-03-18")
    it.case = late
    assert refusal(it.step(it.party, "appeal", petition="Late.")) == "AIM C030"

    it.case = appealed
    assert fields(chair.get(f"/appeals/{it.appeal_case}/"), "deadline", "deadline_rule") == (
        "2026-04-16",
        "AIM C093",
    )
    it.on("2026-04-16")
    assert it.read("state") == ("appealed",)
    assert it.rule(second, "stands").status_code == 403
    done(it.rule(chair, "stands"))
    assert ("C096", 3000) in it.charges()
    it.on("2026-04-26")
    assert (it.read("state"), it.notices()) == (("to_publish",), [])
    it.on("2026-04-27")
    assert (it.read("state"), [each.rule for each in it.notices()]) == (("sanctioned",), ["AIM C040"])


@pytest.mark.rule("AIM C095", "AIM C096")
def test_a_finding_for_the_party_takes_effect_only_if_the_venue_follows_it(venue_time):
    it = Docket(venue_time)
    chair = seat_board()[0]
    it.staff = desk(Role.SUPERVISION_STAFF, Role.APPROVER)
    it.answered().decide(FINED).appeal()
    march = date(2026, 3, 1)
    issue(it.firm, march, drafts_for(it.firm.pk, march), actor=None)
    done(it.rule(chair, "annulled"))
    it.on("2026-03-20")
    assert (it.read("state"), it.notices()) == (("appealed",), [])
    assert "took part" in it.on_appeal(it.staff, "follow").json()["reason"]
    done(it.on_appeal(it.approver, "follow"))
    assert it.read("state", "in_force") == ("withdrawn", None)
    lines = Line.objects.filter(rule__regex=r" C0\d\d").values_list("amount", flat=True)
    assert sorted(lines) == [-20_000, -1000, 1000, 20_000]

    before = it.charges()
    it.answered().decide(FINED).appeal()
    for harsher in ({"fine": "20000"}, {"fine": "20001"}, {"measures": ["exclusion"]}):
        assert "measures" in problems(it.rule(chair, "reduced", **{"measures": ["fine"], "loser": "party"} | harsher))
    assert refusal(it.rule(chair, "reduced", measures=["fine"], fine="4000", loser="party")) == "AIM C010.3"
    done(it.rule(chair, "reduced", measures=["fine"], fine="8000", loser="venue"))
    done(it.on_appeal(it.approver, "follow"))
    assert it.charges() == sorted([*before, ("C010.3", 8000), ("C025", 1000)])

    it.on("2026-03-31")
    assert [("20,000.00" in each.body, "8,000.00" in each.body) for each in it.notices()] == [(False, True)]


@pytest.mark.rule(*in_each_text("C090", "C091", "C092"))
def test_the_board_has_three_independent_members_for_three_years(venue_time):
    secretary, people = desk(Role.ADMINISTRATOR), [make_user() for _ in range(3)]
    assert refusal(appoint(secretary, [people[0], *people[:2]])) == "AIM C090"
    assert refusal(appoint(secretary, [*people[:2], make_user(Role.APPROVER)])) == "AIM C091"
    assert not Invitation.objects.exists()
    done(appoint(secretary, people))
    Invitation.objects.all().delete()
    done(secretary.post(f"/appeals-board/{Seat.objects.get(is_chair=True).pk}/invite/"))
    accept_invitation(Invitation.objects.get(), actor=people[0])
    assert signed_in(people[0]).get("/appeals/")["Location"] == "/accounts/2fa/totp/activate/"
    assert api_client(people[0]).get("/api/v1/appeals/").status_code == 403

    venue_time.set("2027-05-10T10:00:00")
    secretary, seat, substitute = desk(Role.ADMINISTRATOR), Seat.objects.get(is_chair=True), make_user()
    replacement = {"resolution": "No. 2", "is_independent": True} | named("substitute", substitute)
    assert refusal(secretary.post(f"/appeals-board/{seat.pk}/substitute/", **replacement)) == "AIM C092"
    done(secretary.post(f"/appeals-board/{seat.pk}/vacate/", reason="Resigned."))
    assert "A seat is vacant" in signed_in(secretary.user).get("/").text
    done(secretary.post(f"/appeals-board/{seat.pk}/substitute/", **replacement))
    assert refusal(appoint(secretary, people, starts_on="2029-03-01")) == "AIM C092"
    done(appoint(secretary, people))
    assert [
        fields(each, "is_chair", "since", "until") for each in secretary.get("/appeals-board/")["results"][::3]
    ] == [
        (True, "2026-03-02", "2027-05-10"),
        (True, "2027-05-10", "2029-03-02"),
        (False, "2029-03-02", "2032-03-02"),
    ]


@pytest.mark.rule("AIM C090", "AIM C094")
def test_the_board_sees_only_what_is_referred_and_only_while_it_sits(venue_time):
    it = Docket(venue_time)
    chair, second, third = seat_board()
    case = Case.objects.get(reference=it.answered().case)
    post_message(case, body="Secret.", upload=check_upload("secret.pdf", PDF), is_staff_only=True, actor=it.staff.user)
    it.decide(FINED)
    assert chair.get("/cases/")["results"] == []
    appeal = Case.objects.get(reference=it.appeal().appeal_case)
    post_message(appeal, body="Secret.", is_staff_only=True, actor=it.staff.user)
    done(it.staff.post(f"/cases/{appeal}/steps/reply/", note="Il ricorso è infondato."))
    post_message(appeal, body="Una domanda.", actor=chair.user)
    browser = signed_in(chair.user)
    page = browser.get(appeal.get_absolute_url())
    assert all(words in page.text for words in ("We deny it.", "It is proven.", "È troppo.", "infondato"))
    assert "secret" not in page.text.lower()
    assert [browser.get(each.get_absolute_url()).status_code for each in page.context["documents"]] == [200, 200]
    assert [each["reference"] for each in chair.get("/cases/")["results"]] == [it.appeal_case]
    assert {browser.get(url).status_code for url in ("/admin/", "/firms/", "/audit/", "/proceedings/")} == {403}
    assert "Message" in second.user.notifications.first().text

    seat = Seat.objects.get(email=second.user.email)
    assert "is_agreed" in problems(it.on_appeal(chair, "assign", member=seat.pk))
    assert it.on_appeal(second, "assign", member=seat.pk, is_agreed=True).status_code == 403
    done(it.on_appeal(chair, "assign", member=seat.pk, is_agreed=True))
    assert it.rule(chair, "stands").status_code == 403
    assert [len(signed_in(each.user).get("/").context["tasks"]) for each in (chair, second)] == [0, 1]

    secretary, substitute = desk(Role.ADMINISTRATOR), make_user()
    done(secretary.post(f"/appeals-board/{seat.pk}/vacate/", reason="Resigned."))
    assert it.rule(second, "stands").status_code == 404
    assert refusal(it.rule(chair, "stands")) == "AIM C090"
    replacement = {"resolution": "No. 2", "is_independent": True} | named("substitute", substitute)
    done(secretary.post(f"/appeals-board/{seat.pk}/substitute/", **replacement))
    done(it.on_appeal(chair, "assign", member=Seat.objects.get(replaces=seat).pk, is_agreed=True))
    done(it.rule(take_seat(substitute), "stands"))
    assert third.get(f"/appeals/{appeal}/")["decided_by"] == substitute.name


@pytest.mark.rule("AIM C030", "AIM 1021")
def test_a_measure_against_a_risk_to_the_market_is_appealed_too(venue_time):
    it = Docket(venue_time)
    chair, staff = seat_board()[0], staff_desk(it.firm, Role.SUPERVISION_STAFF)
    limit, late, insolvent = (
        staff.add("measures/", market="AIM", reason="A risk.", **terms)["id"]
        for terms in (
            {"kind": "limit", "most_qty": 100},
            {"kind": "suspension", "ground": "market_integrity"},
            {"kind": "suspension", "ground": "insolvency"},
        )
    )
    staff.send("patch", f"measures/{limit}/", most_qty=50, since="2026-04-01")
    assert signed_in(it.party.user).get("/appeals/new/").text.count("Last day to appeal: 17 Mar 2026") == 3
    assert "You may appeal a measure" in signed_in(it.party.user).get("/").text
    assert refusal(it.party.post("/appeals/new/", measure=insolvent, petition="No.")) == "AIM C030"
    it.appeal_case = done(it.party.post("/appeals/new/", measure=limit, petition="No."))["case"]
    it.on("2026-03-18")
    assert refusal(it.party.post("/appeals/new/", measure=late, petition="No.")) == "AIM C030"
    assert "A risk." in signed_in(chair.user).get(f"/cases/{it.appeal_case}/").text
    done(it.rule(chair, "annulled"))
    done(it.on_appeal(it.approver, "follow"))
    assert set(Measure.objects.confirmed_from(date(2026, 3, 18)).values_list("pk", flat=True)) == {late, insolvent}


@pytest.mark.rule("AIM C081", "AIM C093", "AIM C100", "AIM C101")
def test_arbitration_keeps_its_condition_and_its_times_and_can_undo_an_exclusion(venue_time):
    it = Docket(venue_time)
    chair, declaration = seat_board()[0], {"subject": "The fine.", "arbitrator": "A"}
    it.answered().decide(FINED | {"publication": "none"})
    assert refusal(it.party.post(f"/appeals/{it.case}/arbitrate/", **declaration)) == "AIM C081"
    done(it.appeal().on_appeal(it.party, "withdraw"))
    assert refusal(it.on_appeal(it.party, "arbitrate", **declaration)) == "AIM C081"
    dismissed = it.answered().decide(FINED | {"publication": "none"}).appeal().appeal_case
    done(it.rule(chair, "stands", fees="0"))
    it.answered().decide(FINED | {"measures": ["fine", "exclusion"], "fine": "7000"}).appeal()
    assert refusal(it.on_appeal(it.party, "arbitrate", **declaration)) == "AIM C081"
    it.on("2026-04-02")
    assert refusal(it.rule(chair, "stands")) == "AIM C093"

    # The sixtieth day from 2 March is 1 May, a closed Friday.
    it.on("2026-05-05")
    assert refusal(it.party.post(f"/appeals/{dismissed}/arbitrate/", **declaration)) == "AIM C101"
    url = f"/arbitrations/{done(it.on_appeal(it.staff, 'arbitrate', **declaration))['case']}"
    assert refusal(it.on_appeal(it.party, "arbitrate", **declaration)) == "AIM C101"
    assert fields(it.party.get(f"{url}/"), "state", "deadline") == ("party_names", "2026-05-25")
    it.on("2026-05-26")
    assert refusal(it.party.post(f"{url}/second/", name="B")) == "AIM C100"
    done(it.staff.post(f"{url}/second/", name="B", by_court=True))
    for wrong in ({"name": "a"}, {"name": "C", "by_court": True}):
        assert refusal(it.staff.post(f"{url}/chair/", place="Via Uno", **wrong)) == "AIM C100"
    it.on("2026-06-15")
    done(it.staff.post(f"{url}/chair/", name="C", place="Via Uno"))
    assert "Via Uno" in signed_in(it.party.user).get(url.replace("arbitrations", "cases") + "/").text

    assert "Lesser measures" in signed_in(it.approver.user).get(f"{url}/award/").text
    award = {"finding": "annulled", "reasons": "Unproven.", "upload": SimpleUploadedFile("award.pdf", PDF)}
    assert ("C010.3", 7000) in it.charges()
    done(it.approver.client.post(f"/api/v1{url}/award/", award))
    it.on("2026-06-16")
    assert (it.read("state"), ("C010.3", 7000) in it.charges()) == (("withdrawn",), False)
    assert not Measure.objects.on(date(2026, 6, 15)).exists()
    assert it.firm.firm.memberships.get().ends_on is None
    first, correction = it.notices()
    assert (str(first) in correction.title, "withdrawn" in correction.body) == (True, True)
