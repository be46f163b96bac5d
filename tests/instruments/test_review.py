"""An application's clocks and its decision. Today is Monday 2 March 2026, and Easter is on 5 April."""

from datetime import date

import pytest

from instruments.demo import applying as issuing
from instruments.models import Instrument, Listing
from portal.accounts.roles import Role
from portal.notices.models import Notice
from tests.factories import make_user, signed_in
from tests.instruments.office import Office, done, run_jobs
from tests.membership.desk import Desk, problems
from tests.trading.floor import fields, refusal


def standing(office, listing):
    return fields(office.staff.get(f"/cases/{listing.case}/"), "state", "deadline", "deadline_rule")


@pytest.mark.rule("SeDeX Sec.20")
def test_a_first_admission_has_twenty_trading_days_and_one_under_its_programme_ten(sedex):
    first = sedex.under_review()
    assert standing(sedex, first) == ("review", "2026-03-30", "SeDeX Sec.20.3")
    sedex.admit(first)
    started = done(sedex.issuer.post("/listings/new/", market="SEDEX", programme=str(first.case)))
    second = Listing.objects.get(case__reference=started["case"])
    row = {"isin": sedex.row()["ISIN"], "name": "Next", "underlying": "Gold", "underlying_kind": "commodities"}
    done(sedex.act(sedex.issuer, second, "rows/new", parity="1", **row))
    assert standing(sedex, sedex.under_review(second)) == ("review", "2026-03-16", "SeDeX Sec.20.3")
    new_document = sedex.draft(document_url="https://issuer.example/another.pdf")
    assert standing(sedex, sedex.under_review(new_document))[1] == "2026-03-30"


@pytest.mark.rule("ExtraMOT 224.3", "ExtraMOT 224.4")
def test_a_request_for_information_starts_the_seven_days_again(extramot, venue_time):
    listing = extramot.under_review()
    assert standing(extramot, listing) == ("review", "2026-03-11", "ExtraMOT 224.3")
    venue_time.set("2026-03-09T10:00:00")
    done(extramot.step(extramot.staff, listing, "ask"))
    venue_time.set("2026-03-30T10:00:00")
    done(extramot.sign(listing))
    assert standing(extramot, listing) == ("review", "2026-04-10", "ExtraMOT 224.3")


@pytest.mark.rule("ExtraMOT 224.4", "SeDeX Sec.20")
@pytest.mark.parametrize(("market", "deadline"), [("EXTRAMOT", "2026-03-20"), ("SEDEX", "2026-04-10")])
def test_a_suspension_keeps_the_days_that_were_left(venue, venue_time, market, deadline):
    office = Office(market)
    listing = office.under_review()
    venue_time.set("2026-03-05T10:00:00")
    done(office.step(office.issuer, listing, "pause"))
    venue_time.set("2026-03-16T10:00:00")
    done(office.step(office.issuer, listing, "resume"))
    assert standing(office, listing)[:2] == ("review", deadline)


@pytest.mark.rule("ExtraMOT 224.5", "SeDeX Sec.20")
@pytest.mark.parametrize(("market", "article"), [("EXTRAMOT", "ExtraMOT 224.5"), ("SEDEX", "SeDeX Sec.20.5")])
def test_an_application_that_is_not_completed_in_two_months_lapses(venue, venue_time, market, article):
    office = Office(market)
    listing, waiting_for_staff = office.under_review(), office.under_review()
    done(office.step(office.staff, listing, "ask"))
    venue_time.set("2026-04-30T10:00:00")
    run_jobs()
    assert standing(office, listing)[::2] == ("information", article)
    venue_time.set("2026-05-05T10:00:00")
    assert refusal(office.sign(listing)) == article
    run_jobs()
    assert [standing(office, each)[0] for each in (listing, waiting_for_staff)] == ["lapsed", "review"]


@pytest.mark.rule("SeDeX 2010", "SeDeX 5012", "SeDeX Sec.500.3", "N2016 IA.7.2.1")
def test_the_notice_gives_the_day_and_the_trading_and_settlement_terms(sedex, client):
    terms = {"segment": "icsd", "settlement_system": "euroclear_clearstream", "request_period_ms": 3000}
    listing = sedex.under_review(sedex.draft(starts_inactive=True, **terms))
    instrument = sedex.admit(listing, first_day=date(2026, 3, 9)).get()
    assert {name: getattr(instrument, name) for name in terms} == terms
    assert (instrument.starts_inactive, instrument.kid_url) == (True, "https://issuer.example/kids/")
    notice = Notice.objects.get(instruments=instrument)
    annex = dict(zip(*notice.annex, strict=True))
    assert (annex["Days to settlement"], annex["Liquidity provider"]) == ("2", sedex.provider.firm.name)
    assert "Trading starts on 9 Mar 2026" in client.get(notice.get_absolute_url()).text


def test_whoever_proposes_cannot_approve_and_an_approver_can_send_it_back(extramot):
    listing, both = extramot.under_review(), Desk(None, make_user(Role.LISTING_STAFF, Role.APPROVER))
    done(extramot.act(both, listing, "propose", reasons="Fine."))
    assert "second person" in extramot.act(both, listing, "approve").json()["reason"]
    done(extramot.act(extramot.approver, listing, "send-back", note="Look at the maturity."))
    assert standing(extramot, listing)[:2] == ("review", "2026-03-11")
    assert "Look at the maturity" not in signed_in(extramot.issuer.user).get(listing.case.get_absolute_url()).text
    assert not Instrument.objects.exists()


@pytest.mark.rule("ExtraMOT 223")
def test_a_refusal_gives_its_reasons_and_admits_nothing(extramot):
    listing = extramot.under_review()
    done(extramot.propose(listing, outcome="refuse", reasons="The terms are unclear."))
    assert not extramot.approve(listing).exists()
    assert standing(extramot, listing)[0] == "refused"
    assert "The terms are unclear." in signed_in(extramot.issuer.user).get(listing.case.get_absolute_url()).text


@pytest.mark.rule("SeDeX 233")
def test_staff_decide_row_by_row(sedex):
    listing = sedex.under_review(sedex.draft(sedex.row(Symbol="IN"), sedex.row(Symbol="OUT")))
    assert "refusal" in problems(sedex.act(sedex.staff, listing, "rows/3", is_included=False))
    done(sedex.act(sedex.staff, listing, "rows/3", is_included=False, refusal="Its name misleads."))
    assert [each.symbol for each in sedex.admit(listing)] == ["IN"]
    rows = sedex.issuer.rows(f"/cases/{listing.case}/listing/rows/", "outlook", "refusal")
    assert rows == [("done", ""), ("left_out", "Its name misleads.")]


def test_a_signature_is_of_the_text_that_was_read_and_fixes_it(sedex):
    listing = sedex.draft()
    read = sedex.read(listing, sedex.issuer)["to_sign"]["text_hash"]
    done(sedex.act(sedex.issuer, listing, "rows/2", strike="5"))
    stale = sedex.act(sedex.issuer, listing, "sign", signs_as="legal_representative", is_signed=True, text_hash=read)
    assert "changed after you opened it" in stale.json()["reason"]
    done(sedex.sign(listing))
    assert "cannot be done now" in sedex.act(sedex.issuer, listing, "rows/2", strike="6").json()["reason"]


@pytest.mark.parametrize("market", ["AIM", "MOT", "ETFPLUS"])
def test_the_venues_own_checklist_decides(venue, market):
    office = Office(market)
    done(office.staff.post(f"/listings/checklists/{market}/", items="A prospectus\nA sponsor"))
    listing = office.under_review()
    assert standing(office, listing) == ("review", None, "")
    assert "A sponsor" in office.propose(listing, checked=["A prospectus"]).json()["reason"]
    done(office.propose(listing, checked=["A prospectus"], waive_checklist="It has had one for years."))
    assert office.approve(listing).count() == 1


def test_a_withdrawal_ends_what_was_asked_of_the_provider(sedex):
    listing = issuing.sign(sedex.draft(), sedex.issuer.user)
    done(sedex.step(sedex.issuer, listing, "withdraw"))
    assert sedex.provider.rows("/cases/?kind=consent", "state") == [("ended",)]
