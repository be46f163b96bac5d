"""Suspension, revocation and delisting, as the portal decides them. Today is Monday 2 March 2026."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.coverage.marks import on_markets
from tests.factories import signed_in
from tests.instruments.office import Office, done, run_jobs
from tests.membership.desk import problems
from tests.support import PDF
from tests.trading.floor import refusal

WHY = {"reason": "A reason."}
BOND_REQUEST = WHY | {"has_meeting": "no", "outstanding": 2_499_000, "holders": 199, "will_buy": True, "may_sign": True}


def status_on(day, instrument, venue_time):
    venue_time.set(f"{day}T00:01:00")
    run_jobs()
    instrument.refresh_from_db()
    return instrument.status


@pytest.mark.rule("SeDeX 240", "ExtraMOT Sec.20")
@pytest.mark.parametrize(("market", "article"), [("SEDEX", "SeDeX 240"), ("EXTRAMOT", "ExtraMOT Sec.20.1")])
def test_it_is_delisted_two_settlement_days_before_maturity_with_a_notice(venue, venue_time, client, market, article):
    instrument = Office(market).instrument(maturity=date(2026, 4, 8))
    assert [status_on(day, instrument, venue_time) for day in ("2026-04-01", "2026-04-02")] == ["listed", "delisted"]
    run_jobs()
    assert [(each.title.split()[0], each.rule) for each in instrument.notices.all()][:-1] == [("Delisting", article)]
    assert "Delisted" in client.get(instrument.get_absolute_url()).text


@pytest.mark.rule("SeDeX 241")
@pytest.mark.parametrize(
    ("instrument_class", "observed", "delisted", "article"),
    [
        ("investment_b", 15, 16, "SeDeX 241"),
        ("leverage_a", 12, 15, "SeDeX 241"),
        ("investment_b", 16, 17, "SeDeX 240"),
        ("covered_warrant", 16, 16, "SeDeX 241"),
        ("covered_warrant", 17, 17, "SeDeX 240"),
    ],
)
def test_an_early_observation_brings_the_delisting_forward(sedex, instrument_class, observed, delisted, article):
    dates = {"maturity": date(2026, 6, 19), "observation_day": date(2026, 6, observed)}
    instrument = sedex.instrument(instrument_class=instrument_class, **dates)
    assert (instrument.delists_on, instrument.delisting_rule) == (date(2026, 6, delisted), article)


@pytest.mark.rule("SeDeX 242")
def test_staff_can_keep_it_listed_past_its_observation(sedex):
    instrument = sedex.instrument(maturity=date(2026, 6, 19), observation_day=date(2026, 4, 15))
    done(sedex.about(sedex.staff, instrument, "keep", **WHY))
    assert (instrument.delists_on, instrument.notices.first().rule) == (date(2026, 6, 17), "SeDeX 242")


@pytest.mark.rule("ExtraMOT Sec.20")
def test_a_convertible_ends_with_its_conversion_or_pauses_and_goes_on_as_a_bond(extramot, venue_time):
    ended, kept = (extramot.instrument(conversion_ends=date(2026, 3, 16)) for _ in range(2))
    assert (ended.delists_on, ended.delisting_rule) == (date(2026, 3, 13), "ExtraMOT Sec.20.2")
    done(extramot.about(extramot.staff, kept, "keep", **WHY))
    statuses = [status_on(f"2026-03-{day}", kept, venue_time) for day in (12, 13, 16, 17)]
    assert (statuses, kept.conversion_ends) == (["listed", "suspended", "suspended", "listed"], None)


@pytest.mark.rule("ExtraMOT Sec.20", "SeDeX 313")
@pytest.mark.parametrize("market", ["SEDEX", "EXTRAMOT"])
def test_an_early_redemption_moves_the_delisting(venue, market):
    office = Office(market)
    instrument = office.instrument()
    done(office.about(office.issuer, instrument, "filings/early_redemption", day="2026-03-10"))
    assert instrument.delists_on == date(2026, 3, 6)


@pytest.mark.rule("SeDeX 234", "SeDeX 236")
def test_a_revocation_is_announced_in_advance(sedex, venue_time):
    instrument = sedex.instrument()
    assert refusal(sedex.about(sedex.staff, instrument, "delist", day="2026-03-02", **WHY)) == "SeDeX 234.2"
    done(sedex.about(sedex.staff, instrument, "delist", day="2026-03-04", **WHY))
    assert "From 4 Mar 2026 it no longer trades" in instrument.notices.first().body
    assert [status_on(day, instrument, venue_time) for day in ("2026-03-03", "2026-03-04")] == ["listed", "delisted"]


@pytest.mark.rule("SeDeX 234", "SeDeX 235", "ExtraMOT 231")
@pytest.mark.parametrize(("market", "article"), [("SEDEX", "SeDeX 235"), ("EXTRAMOT", "ExtraMOT 231")])
def test_six_months_of_suspension_start_a_revocation(venue, venue_time, market, article):
    office = Office(market)
    instrument, resumed = office.instrument(), office.instrument()
    for each in (instrument, resumed):
        done(office.about(office.staff, each, "suspend", **WHY))
    done(office.about(office.staff, resumed, "resume", **WHY))
    status_on("2026-09-01", instrument, venue_time)
    assert office.staff.rows("/cases/?kind=proceeding") == []
    for _ in range(2):
        status_on("2026-09-02", instrument, venue_time)
    (case,) = office.staff.rows("/cases/?kind=proceeding")
    assert (instrument.proceedings.get().rule, office.issuer.rows("/cases/?kind=proceeding")) == (article, [])
    done(office.staff.post(f"/cases/{case['reference']}/delist/", **WHY))
    assert status_on("2026-09-03", instrument, venue_time) == "delisted"


@pytest.mark.rule("ExtraMOT 240", "ExtraMOT 241")
@pytest.mark.parametrize(
    ("answers", "article"),
    [
        ({}, None),
        ({"preferred_day": "2026-03-27"}, "ExtraMOT 240.3"),
        ({"outstanding": 2_500_000}, "ExtraMOT 241.1"),
        ({"holders": 200}, "ExtraMOT 241.1"),
        ({"holders": 200, "is_bank": True}, None),
        ({"has_meeting": "yes"}, "ExtraMOT 240.2"),
    ],
)
def test_a_request_to_delist_a_bond(extramot, answers, article):
    bond = extramot.instrument(first_day=date(2024, 9, 2))
    body = BOND_REQUEST | {"preferred_day": "2026-03-30"} | answers
    response = extramot.about(extramot.issuer, bond, "delisting-request", **body)
    assert response.json().get("rule") == article
    assert bond.proceedings.count() == (article is None)


@pytest.mark.rule("ExtraMOT 241")
def test_the_holders_resolution_takes_the_place_of_the_conditions(extramot):
    bond, body = extramot.instrument(), BOND_REQUEST | {"preferred_day": "2026-03-30"}
    assert refusal(extramot.about(extramot.issuer, bond, "delisting-request", **body)) == "ExtraMOT 241.1"
    assert "will_buy" in problems(
        extramot.about(extramot.issuer, bond, "delisting-request", **body | {"will_buy": False})
    )
    form = body | {"has_meeting": "yes", "resolution": SimpleUploadedFile("resolution.pdf", PDF)}
    case = done(extramot.issuer.client.post(f"/api/v1/instruments/{bond.isin}/delisting-request/", form))["case"]
    done(extramot.staff.post(f"/cases/{case}/delist/", **WHY))
    bond.refresh_from_db()
    assert (bond.delists_on, bond.notices.first().rule) == (date(2026, 3, 30), "ExtraMOT 241.1")


def test_each_change_of_status_has_one_numbered_notice(aim, venue_time):
    instrument = aim.instrument()
    done(aim.about(aim.staff, instrument, "suspend", **WHY))
    assert "Suspended" in aim.about(aim.staff, instrument, "suspend", **WHY).json()["reason"]
    form = {"action": "resume", "_selected_action": instrument.pk, "confirmed": 1, "reason": "Published."}
    signed_in(aim.staff.user).post("/admin/instruments/instrument/", form)
    venue_time.set("2027-01-04T10:00:00")
    done(aim.about(aim.staff, instrument, "delist", **WHY))
    assert "Delisted" in aim.about(aim.staff, instrument, "resume", **WHY).json()["reason"]
    assert [(str(notice), notice.title.split()[0]) for notice in instrument.notices.all()] == [
        ("1/2027", "Delisting"),
        ("3/2026", "Resumption"),
        ("2/2026", "Suspension"),
        ("1/2026", "Admission"),
    ]


@on_markets(SEDEX="234 236", EXTRAMOT="230.1 230.2 232")
def test_a_suspension_and_a_revocation_each_have_a_notice(venue, market):
    office = Office(market)
    instrument = office.instrument()
    done(office.about(office.staff, instrument, "suspend", **WHY))
    early = office.about(office.staff, instrument, "delist", day="2026-03-02", **WHY)
    assert refusal(early) == {"SEDEX": "SeDeX 234.2", "EXTRAMOT": "ExtraMOT 230.2"}[market]
    done(office.about(office.staff, instrument, "delist", day="2026-03-03", **WHY))
    assert [each.title.split()[0] for each in instrument.notices.all()] == ["Delisting", "Suspension", "Admission"]
