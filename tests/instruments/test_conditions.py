"""Each condition of admission that software checks, and the article that it names. Today is 2 March 2026."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.demo import applying as issuing
from instruments.listing.questions import CONTENTS
from instruments.models import Issuer
from membership.models import Firm
from tests.coverage.marks import CITED_AS, on_markets
from tests.factories import make_member, new_lei, signed_in
from tests.instruments.office import Office, done
from tests.membership.desk import Desk, problems
from tests.support import PDF
from tests.trading.floor import refusal

OWN_DOCUMENT = {"document_kind": "own_document", "has_warning": True}
COMPANY = {"route": "company_or_body", "has_outside_investors": True, "segment": "professional"}


@pytest.mark.rule("SeDeX 200", "SeDeX 210", "ExtraMOT 210", "ExtraMOT 310")
@pytest.mark.parametrize("market", ["SEDEX", "EXTRAMOT", "AIM", "MOT", "ETFPLUS"])
def test_a_sound_application_meets_every_condition_and_is_admitted(venue, market):
    office = Office(market)
    listing = office.draft()
    assert office.unmet(listing) == {}
    (instrument,) = office.admit(office.under_review(listing))
    assert (instrument.issuer, instrument.issuer_lei) == (office.issuer.firm, office.issuer.firm.lei)
    assert office.provider.firm in (instrument.liquidity_provider, instrument.specialist)


@pytest.mark.rule("SeDeX 211")
@pytest.mark.parametrize("kind", ["prospectus", "base_prospectus", "registration_document"])
def test_an_approved_document_lasts_twelve_months(sedex, kind):
    assert sedex.unmet(sedex.draft(document_kind=kind, document_dated="2025-03-02")) == {}
    assert sedex.unmet(sedex.draft(document_kind=kind, document_dated="2025-03-01")) == {"document_valid": "SeDeX 211"}


@pytest.mark.rule("SeDeX 211")
def test_an_issuers_own_document_needs_its_warning_and_recent_figures(sedex):
    # Its last annual accounts are of 2024, more than nine months ago.
    listing = sedex.draft(document_kind="own_document")
    assert sedex.unmet(listing) == {"admission_document": "SeDeX 211", "document_valid": "SeDeX 211"}
    assert sedex.unmet(sedex.draft(**OWN_DOCUMENT, has_interim=True)) == {}


@pytest.mark.rule("SeDeX 211")
def test_the_document_is_public_before_the_first_day_and_valid_on_it(sedex):
    listing = sedex.under_review(sedex.draft(published_on="2026-03-03", document_dated="2025-03-05"))
    assert [refusal(sedex.propose(listing, first_day=day)) for day in ("2026-03-03", "2026-03-06")] == ["SeDeX 211"] * 2
    done(sedex.propose(listing, first_day="2026-03-04"))


@pytest.mark.rule("SeDeX 220")
@pytest.mark.parametrize(
    ("issuer", "unmet"),
    [
        ({"own_funds": 25_000_000}, {}),
        ({"own_funds": 24_999_999}, {"sound_issuer": "SeDeX 220"}),
        ({"is_supervised": False}, {"sound_issuer": "SeDeX 220"}),
        ({"has_risk_controls": False}, {"sound_issuer": "SeDeX 220"}),
        ({"is_supervised": False, "is_vehicle": True}, {"separate_assets": "SeDeX 230.5"}),
        ({"years": 1}, {"two_years_accounts": "SeDeX 220.5"}),
        ({"years": 1, "founded_on": date(2024, 2, 1)}, {}),
        ({"years": 0}, {"two_years_accounts": "SeDeX 220.5"}),
    ],
)
def test_the_issuers_standing(venue, issuer, unmet):
    office = Office("SEDEX", **issuer)
    assert office.unmet(office.draft()) == unmet


@on_markets(SEDEX="220.3 220.4", EXTRAMOT="Sec.05")
def test_a_guarantor_meets_the_conditions_in_the_issuers_place(venue, market):
    office = Office(market, is_supervised=False, years=0)
    issuer, base = office.issuer, f"/issuers/{office.issuer.firm.pk}"
    standing = {"is_supervised": True, "has_risk_controls": True, "own_funds": 10**9, "founded_on": "1990-01-01"}
    done(issuer.post(f"{base}/guarantors/new/", name="A Parent", lei=new_lei(), **standing))
    parent = issuer.get("/issuers/")["results"][0]["guarantors"][0]["id"]
    for year, opinion in ((2024, "clean"), (2025, "adverse")):
        accounts = {"year_end": f"{year}-12-31", "opinion": opinion, "url": "https://parent.example/"}
        done(issuer.post(f"{base}/filings/annual_accounts/", guarantor=parent, **accounts))
    listing = office.draft(guarantor=parent, **COMPANY if market == "EXTRAMOT" else {})
    assert list(office.unmet(listing).values()) == [f"{CITED_AS[market]} 220.5"]
    done(issuer.post(f"{base}/filings/annual_accounts/", guarantor=parent, **accounts | {"opinion": "qualified"}))
    assert office.admit(office.under_review(listing)).get().guarantor_name == "A Parent"


@pytest.mark.rule("SeDeX 230", "SeDeX Sec.10", "SeDeX 311", "SeDeX 313", "SeDeX 231")
@pytest.mark.parametrize(
    ("cells", "answers", "article"),
    [
        ({"Kind_of_underlying": "other"}, {}, "SeDeX Sec.10.1"),
        ({"Underlying": ""}, {}, "SeDeX Sec.10.1"),
        ({"Parity": ""}, {}, "SeDeX 230.8"),
        ({}, {"automatic_exercise": False}, "SeDeX Sec.10.4"),
        ({}, {"has_clear_terms": False}, "SeDeX 230.4"),
        ({}, {"provider": ""}, "SeDeX 230.6"),
        ({}, {"kid_url": ""}, "SeDeX 311.3"),
        ({}, {"is_transferable": False}, "SeDeX 231.1"),
        ({}, {"segment": "icsd", "settlement_system": "monte_titoli"}, "SeDeX 231.2"),
    ],
)
def test_a_certificate_that_fails_a_condition_cannot_be_signed(sedex, cells, answers, article):
    listing = sedex.draft(sedex.row(), sedex.row(**cells), **answers)
    assert list(sedex.unmet(listing).values()) == [article]
    assert refusal(sedex.sign(listing)) == article
    assert article in signed_in(sedex.issuer.user).get(listing.case.get_absolute_url()).text


@pytest.mark.rule("SeDeX 313")
def test_an_issuer_names_a_substitute_for_its_contact(venue):
    office = Office("SEDEX", substitute_name="")
    assert office.unmet(office.draft()) == {"substitute": "SeDeX 313.3"}


@pytest.mark.rule("SeDeX 230")
def test_nothing_is_admitted_until_the_provider_accepts_those_very_instruments(sedex):
    listing = sedex.draft()
    done(sedex.sign(listing))
    done(sedex.step(sedex.staff, listing, "confirm"))
    assert refusal(sedex.propose(listing, first_day="2026-03-03")) == "SeDeX 230.6"
    assert sedex.provider.client.get(f"/api/v1/cases/{listing.case}/listing/").status_code == 404
    done(sedex.step(sedex.provider, listing.consents.get(), "accept"))
    done(sedex.step(sedex.staff, listing, "ask"))
    extra = {"isin": sedex.row()["ISIN"], "name": "One more", "instrument_class": "investment_b"}
    done(sedex.act(sedex.issuer, listing, "rows/new", underlying="Gold", underlying_kind="commodities", **extra))
    done(sedex.sign(listing))
    assert refusal(sedex.propose(listing, first_day="2026-03-03")) == "SeDeX 230.6"
    done(sedex.step(sedex.provider, listing.consents.first(), "accept"))
    done(sedex.propose(listing, first_day="2026-03-03"))


@pytest.mark.rule("SeDeX 232")
def test_a_condition_is_waived_only_with_a_reason_and_some_never(sedex):
    assert refusal(sedex.sign(sedex.draft(provider="", kid_url=""), derogation="Please.")) == "SeDeX 230.6"
    listing = sedex.draft(sedex.row(Kind_of_underlying="other"))
    done(sedex.sign(listing, derogation="Its price is public."))
    issuing.review(listing, sedex.staff.user)
    assert refusal(sedex.propose(listing, first_day="2026-03-03")) == "SeDeX Sec.10.1"
    done(sedex.propose(listing, first_day="2026-03-03", waive_underlying="It is liquid.", conditions="Weekly reports."))
    assert "Conditions: Weekly reports." in sedex.approve(listing).get().notices.get().body
    assert "It is liquid." in signed_in(sedex.issuer.user).get(listing.case.get_absolute_url()).text


@pytest.mark.rule("ExtraMOT 220", "ExtraMOT 211")
@pytest.mark.parametrize(
    ("route", "article"),
    [("regulated_market", "220.1"), ("eu_state", "220.2"), ("oecd_state", "220.3"), ("other_venue", "220.6")],
)
def test_four_routes_are_the_venues_alone_to_start(extramot, route, article):
    assert refusal(extramot.sign(extramot.draft(route=route))) == f"ExtraMOT {article}"
    listing = extramot.load([extramot.row()])
    assert refusal(extramot.propose(listing)) == "ExtraMOT 220"
    done(extramot.propose(listing, route=route))
    assert extramot.approve(listing).get().route == route


@pytest.mark.rule("ExtraMOT 220", "ExtraMOT 2014", "ExtraMOT 315")
@pytest.mark.parametrize(
    ("issuer", "answers", "unmet"),
    [
        ({"is_supervised": False}, {}, ["ExtraMOT 220.4"]),
        ({}, {"is_placed_with_clients": True}, ["ExtraMOT 220.4"]),
        ({"is_supervised": False}, COMPANY, []),
        ({}, COMPANY | {"segment": "pro3", "provider": ""}, []),
        ({}, COMPANY | {"segment": ""}, ["ExtraMOT 2014"]),
        ({}, COMPANY | {"has_outside_investors": False}, ["ExtraMOT 220.5"]),
        ({"years": 0}, COMPANY, ["ExtraMOT 220.5"]),
    ],
)
def test_the_two_routes_on_request(venue, issuer, answers, unmet):
    office = Office("EXTRAMOT", **issuer)
    assert list(office.unmet(office.draft(**answers)).values()) == unmet


@pytest.mark.rule("ExtraMOT Sec.10")
def test_an_admission_documents_contents(extramot):
    def unmet(without=(), **answers):
        contents = [name for name in CONTENTS if name not in ("originator", "transaction", "assets", *without)]
        return list(extramot.unmet(extramot.draft(**OWN_DOCUMENT, contents=contents, **answers)).values())

    assert (unmet(), unmet(["shareholders"])) == ([], ["ExtraMOT Sec.10.1"])
    assert unmet(["shareholders", "issuer"], has_listed_shares=True) == []
    assert unmet(["risks"], has_listed_shares=True) == ["ExtraMOT Sec.10.1"]
    assert unmet(labels=["securitised"], assurance="sts") == ["ExtraMOT Sec.10.1"]


@pytest.mark.rule("ExtraMOT 200", "ExtraMOT Sec.10")
@pytest.mark.parametrize(
    ("label", "article", "answers", "file"),
    [
        ("green", "ExtraMOT 200.1", {"certifier": "An Expert", "certifier_is_independent": "on"}, "certificate"),
        ("social", "ExtraMOT 200.1", {"certifier": "An Expert", "certifier_is_independent": "on"}, "certificate"),
        ("securitised", "ExtraMOT Sec.10.2", {"assurance": "rated"}, "document"),
        ("infrastructure", "ExtraMOT Sec.10.3", {"project_stage": "greenfield"}, "project_report"),
    ],
)
def test_a_special_kind_of_bond_brings_its_own_evidence(extramot, label, article, answers, file):
    listing = extramot.draft(labels=[label])
    assert list(extramot.unmet(listing).values()) == [article]
    form = {name: value for name, value in listing.answers.items() if value} | answers
    form |= {"provider": listing.provider_id, file: SimpleUploadedFile("evidence.pdf", PDF)}
    done(extramot.issuer.client.post(f"/api/v1/cases/{listing.case}/listing/questions/", form))
    assert extramot.admit(extramot.under_review(listing)).get().labels == [label]


@pytest.mark.rule("ExtraMOT 200")
def test_a_convertible_needs_listed_shares_and_the_end_of_its_conversion(extramot):
    ends = {"Last_trading_day_for_conversion": "2030-05-15"}
    for cells, answers, unmet in [
        (ends, {"labels": ["convertible"]}, ["ExtraMOT 200.1"]),
        ({}, {"labels": ["convertible"], "shares_are_listed": True}, ["ExtraMOT 200.1"]),
        (ends, {"labels": ["convertible"], "shares_are_listed": True}, []),
    ]:
        assert list(extramot.unmet(extramot.draft(extramot.row(**cells), **answers)).values()) == unmet


@pytest.mark.rule("ExtraMOT 300", "ExtraMOT 210", "ExtraMOT 212")
def test_a_member_that_applies_is_the_specialist_and_needs_the_issuers_word(extramot):
    assert list(extramot.unmet(extramot.draft(provider="")).values()) == ["ExtraMOT 300"]
    member, issuer = extramot.provider, extramot.issuer
    other = make_member("EXTRAMOT").pk
    listing = issuing.draft("EXTRAMOT", [extramot.row()], member.user, issuer=issuer.firm, provider=other)
    assert refusal(extramot.sign(listing, member)) == "ExtraMOT 300"
    done(extramot.act(member, listing, "questions", provider=member.firm.pk))
    done(extramot.sign(listing, member))
    done(extramot.step(extramot.staff, listing, "confirm"))
    assert refusal(extramot.propose(listing)) == "ExtraMOT 212"
    done(extramot.step(issuer, listing.consents.get(), "accept"))
    assert extramot.admit(listing).get().specialist == member.firm
    assert "market" in problems(Desk(make_member("SEDEX")).post("/listings/new/", market="SEDEX"))


@pytest.mark.rule("AIM-2009 Rule.35")
def test_an_aim_specialist_is_outside_the_issuers_group(aim):
    Issuer.objects.filter(pk=aim.issuer.firm.pk).update(group_lei=aim.provider.firm.lei)
    assert refusal(aim.sign(aim.draft())) == "AIM-2009 Rule.35"
    outsider = make_member()
    share = aim.admit(aim.under_review(aim.draft(provider=outsider.pk))).get()
    change = {"specialist": aim.provider.firm.pk, "reason": "A new one."}
    assert refusal(aim.about(aim.staff, share, "terms", **change)) == "AIM-2009 Rule.35"
    assert share.specialist == Firm.objects.get(pk=outsider.pk)


@pytest.mark.rule("SeDeX 311")
def test_the_language_of_disclosure_changes_only_if_the_holders_agree(sedex):
    path = f"/issuers/{sedex.instrument().issuer_id}/change/"
    assert refusal(sedex.issuer.post(path, language="it")) == "SeDeX 311.4"
    done(sedex.issuer.post(path, language="it", holders_agree=True))
    assert sedex.issuer.rows("/issuers/", "language") == [("it",)]


@pytest.mark.rule("ExtraMOT 221", "ExtraMOT 222", "ExtraMOT Sec.40", "ExtraMOT Sec.500.2", "ExtraMOT 330.3")
def test_a_bonds_conditions_can_be_waived_and_its_notice_names_its_settlement_system(venue):
    office = Office("EXTRAMOT", substitute_name="")
    listing = office.draft(is_transferable=False, settlement_system="euroclear_clearstream")
    assert office.unmet(listing) == {"transferable": "ExtraMOT 221.1", "substitute": "ExtraMOT Sec.40.1"}
    done(office.sign(listing, derogation="Both will be put right."))
    issuing.review(listing, office.staff.user)
    assert refusal(office.propose(listing, waive_substitute="A small issuer.")) == "ExtraMOT 221.1"
    waivers = {"waive_substitute": "A small issuer.", "waive_transferable": "For a month."}
    done(office.propose(listing, **waivers, conditions="Monthly reports."))
    notice = office.approve(listing).get().notices.get()
    assert "Conditions: Monthly reports." in notice.body
    assert "Euroclear" in dict(zip(*notice.annex, strict=True))["Settlement system"]
    assert refusal(office.issuer.post(f"/issuers/{office.issuer.firm.pk}/change/", language="it")) == "ExtraMOT 330.3"
