import hashlib

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from membership.admission import letters, requesting
from membership.admission.eligibility import Eligibility
from membership.admission.sections import sections_of
from membership.demo.applying import sign
from membership.models import Application, Firm
from membership.people.kinds import update_names
from portal.accounts.models import Invitation
from portal.casework.actions import take_step
from portal.casework.documents import read_document
from portal.rulebook.refusal import RuleViolation
from tests.factories import (
    advance,
    applicant_of,
    make_application,
    make_member,
    make_user,
    manager_of,
    new_lei,
    particulars,
    signed_in,
)
from tests.papers import text_of
from tests.support import PDF

BANK = {"markets": ["AIM"], "business": "dealing", "home": "italy"}
OWN = {"markets": ["AIM"], "business": "own_account", "is_company": "yes", "has_resources": "yes", "seat": "italy"}
FOREIGN = BANK | {"home": "outside"}


def scan():
    return SimpleUploadedFile("a.pdf", PDF)


def apply_in_browser(user, answers=BANK, start="/apply/", **changes):
    client = signed_in(user)
    first = client.post(start, answers)
    if first.status_code != 302:
        return first
    firm = {"name": "Banca Finta", "lei": new_lei(), "address": "Milano", "authority": "An authority"}
    return client.post(first["Location"], firm | {"authorisation": scan()} | changes)


@pytest.mark.rule("AIM Sec.100", "AIM 1010")
@pytest.mark.parametrize(
    ("answers", "letter"),
    [
        (BANK, "a"),
        (BANK | {"home": "eu"}, "b"),
        (FOREIGN | {"is_recognised": "yes"}, "c"),
        (FOREIGN | {"is_recognised": "yes", "business": "other"}, "c"),
        (FOREIGN | {"is_recognised": "no", "markets": ["SEDEX"]}, "b"),
        (BANK | {"business": "other"}, "d"),
        (OWN, "e"),
        (OWN | {"seat": "outside", "has_agreement": "yes"}, "e"),
    ],
)
def test_the_eligibility_check_sets_the_category(venue, answers, letter):
    assert apply_in_browser(make_user(), answers).status_code == 302
    assert Application.objects.get().category == letter


@pytest.mark.rule("AIM Sec.100")
@pytest.mark.parametrize(
    ("answers", "refusal"),
    [
        (BANK | {"business": "none"}, "can be a member (AIM Sec.100.1)"),
        (FOREIGN | {"is_recognised": "no", "markets": ["SEDEX", "AIM"]}, "such a country (AIM Sec.100.1)"),
        (OWN | {"is_company": "no"}, "limited liability (AIM Sec.100.1)"),
        (OWN | {"has_resources": "no"}, "50,000 euro (AIM Sec.100.1)"),
        (OWN | {"seat": "outside", "has_agreement": "no"}, "such an agreement (AIM Sec.100.2)"),
        (OWN | {"seat": "outside"}, "This field is required"),
    ],
)
def test_a_firm_that_fits_no_category_is_told_why(venue, answers, refusal):
    assert refusal in apply_in_browser(make_user(), answers).text
    assert not Firm.objects.exists()


def test_the_second_page_checks_the_first_pages_answers_again(venue):
    page = signed_in(make_user()).get("/apply/firm/", OWN | {"has_resources": "no"}, follow=True)
    assert page.redirect_chain[0][0].startswith("/apply/?")
    assert "50,000 euro (AIM Sec.100.1)" in page.text


@pytest.mark.rule("AIM Sec.110")
def test_a_request_needs_its_authorisation_unless_the_firm_has_none(venue):
    page = apply_in_browser(make_user(), authorisation="", name="Kept Name").text
    assert ("Copy of the authorisation: This field is required" in page, 'value="Kept Name"' in page) == (True, True)
    with pytest.raises(RuleViolation, match=r"AIM Sec\.110\.1"):
        requesting.draft_request(Eligibility(["AIM"], "a"), particulars(authorisation=None), actor=make_user())
    assert apply_in_browser(make_user(), OWN, authorisation="", authority="").status_code == 302


def test_an_lei_and_a_vat_number_are_checked_and_taken_as_people_type_them(venue):
    lei, user = new_lei(), make_user()
    assert "check digits" in apply_in_browser(user, lei=lei.replace("TEST", "TSET")).text
    assert "not a valid VAT number" in apply_in_browser(user, vat_number="00743110158").text
    apply_in_browser(user, lei=f" {lei[:4]} {lei[4:].lower()} ", vat_number="it 007 431 101 57")
    assert (Firm.objects.get().lei, Application.objects.get().vat_number) == (lei, "IT00743110157")


def test_only_a_signed_request_takes_an_lei(venue):
    lei = new_lei()
    first, second = make_application("draft", lei=lei), make_application("draft", lei=lei)
    sign(second, applicant_of(second))
    with pytest.raises(ValidationError, match="already applied"):
        sign(first, applicant_of(first))
    assert "already applied" in apply_in_browser(make_user(), lei=lei).text


@pytest.mark.rule("AIM Sec.110", "AIM 1011")
def test_the_signature_records_who_when_and_the_hash_of_the_text_and_gives_a_pdf(venue, venue_time):
    application = make_application("draft", "AIM", "SEDEX", name="Banka Łódź")
    signer, case = applicant_of(application), application.case
    client = signed_in(signer)
    shown = client.get(f"/cases/{case}/application/sign/").context
    form = {
        "signs_as": "legal_representative",
        "is_signed": "on",
        "text_hash": shown["text_hash"],
    }
    client.post(f"/cases/{case}/application/sign/", form)
    application.refresh_from_db()
    stored = read_document(case.documents.get(name=f"{case}-signed.txt"))
    assert stored.decode() == shown["text"]
    assert hashlib.sha256(PDF).hexdigest() in shown["text"]
    assert (application.signatory, application.signed_by, application.signed_at) == (
        signer.name,
        signer,
        venue_time.moment,
    )
    assert application.signed_hash == hashlib.sha256(stored).hexdigest()
    for words in ("Banka Łódź", "AIM Italia, SeDeX", signer.name, application.signed_hash):
        assert words in text_of(case, "request")


def test_nobody_signs_a_text_that_changed_after_they_read_it(venue):
    application = make_application("draft")
    actor, read = applicant_of(application), letters.hash_of(letters.text_to_sign(application))
    requesting.draft_request(Eligibility(["AIM", "MOT"], "a"), particulars(), actor=actor)
    with pytest.raises(ValidationError, match="changed after you opened it"):
        requesting.sign_request(
            application, signatory="A", signs_as="legal_representative", text_hash=read, actor=actor
        )
    assert Application.objects.count() == 1


def test_an_authorised_person_attaches_their_authority(venue):
    application = make_application("draft")
    signature = {
        "signatory": "A",
        "signs_as": "authorised_person",
        "text_hash": letters.hash_of(letters.text_to_sign(application)),
    }
    with pytest.raises(RuleViolation, match=r"authorises you .* \(AIM Sec\.110\.1\)"):
        requesting.sign_request(application, **signature, actor=applicant_of(application))


def test_a_firm_has_one_request_for_a_market_and_may_file_again_after_withdrawing(venue):
    application = make_application()
    applicant = applicant_of(application)
    with pytest.raises(ValidationError, match="in progress"):
        requesting.draft_request(Eligibility(["AIM"], "a"), particulars(), actor=applicant)
    take_step(application.case, "withdraw", note="Not yet.", actor=applicant)
    assert apply_in_browser(applicant).status_code == 302
    assert (Application.objects.count(), Firm.objects.count()) == (2, 1)


@pytest.mark.rule("AIM Sec.110")
def test_a_member_files_the_simplified_request_and_is_asked_only_what_is_new(venue):
    firm = make_member("AIM", category="e", authority="", authorisation=None)
    manager = manager_of(firm)
    assert "/application/sign/" in signed_in(manager).post("/apply/", {"markets": ["SEDEX", "EXTRAMOT"]})["Location"]
    application = advance(sign(firm.applications.first(), manager), "documentation")
    assert (application.is_simplified, application.category) == (True, "e")
    assert {name: section.gaps for name, section in sections_of(application).items() if section.gaps} == {
        "people": ["Name its Responsible Person.", "Name its Authorised Representative."],
        "clearing": ["Answer its questions."],
    }


@pytest.mark.rule("AIM Sec.110")
def test_only_a_member_files_the_simplified_request(venue):
    with pytest.raises(RuleViolation, match=r"ExtraMOT Sec\.110\.3"):
        requesting.draft_simplified_request(["EXTRAMOT"], actor=applicant_of(make_application("review")))


@pytest.mark.rule("AIM Sec.110")
def test_staff_enter_a_paper_request_and_the_firms_contact_is_invited(staff):
    paper = {"signatory": "Ada Rossi", "signs_as": "legal_representative", "scan": scan(), "email": "Ada@test.example"}
    apply_in_browser(staff, start="/paper-filing/", **paper)
    application = Application.objects.get()
    assert (application.case.state, application.is_on_paper) == ("submitted", True)
    assert (application.signed_by, application.signed_hash) == (staff, hashlib.sha256(PDF).hexdigest())
    assert Invitation.objects.values_list("email", "organisation", "roles").get() == (
        "ada@test.example",
        application.firm_id,
        ["applicant"],
    )


def test_a_members_paper_request_joins_its_own_record(staff):
    firm = make_member(name="Its Own Name")
    paper = {"signatory": "A", "signs_as": "legal_representative", "scan": scan(), "email": "stranger@test.example"}
    apply_in_browser(
        staff, BANK | {"markets": ["MOT"]}, start="/paper-filing/", lei=firm.lei, name="its own name", **paper
    )
    assert (Firm.objects.get().name, firm.applications.first().is_simplified) == ("Its Own Name", True)
    assert not Invitation.objects.exists()


def test_a_paper_request_joins_its_contacts_own_draft_and_never_a_firm_of_another_name(staff):
    draft, member = make_application("draft"), make_member()
    paper = {"signatory": "A", "signs_as": "legal_representative", "email": applicant_of(draft).email}
    assert "Check the two" in apply_in_browser(staff, start="/paper-filing/", lei=member.lei, scan=scan(), **paper).text
    assert "another organisation" in apply_in_browser(staff, start="/paper-filing/", scan=scan(), **paper).text
    apply_in_browser(staff, start="/paper-filing/", lei=draft.firm.lei, scan=scan(), **paper)
    assert (Firm.objects.count(), draft.firm.applications.get().case.state) == (2, "submitted")


@pytest.mark.rule("AIM Sec.100")
def test_the_simplified_request_still_meets_each_markets_own_eligibility(venue):
    user = make_user()
    apply_in_browser(user, FOREIGN | {"is_recognised": "no", "markets": ["SEDEX"]})
    user.refresh_from_db(), user.forget_roles()
    advance(sign(Application.objects.get(), user), "admitted")
    assert "(AIM Sec.100.1)" in signed_in(user).post("/apply/", {"markets": ["AIM"], "is_recognised": "no"}).text
    signed_in(user).post("/apply/", {"markets": ["AIM"], "is_recognised": "yes"})
    assert Application.objects.first().category == "c"


def test_a_name_corrected_after_a_withdrawal_is_the_one_signed(venue):
    first = make_application(name="Banca Tipo")
    actor = applicant_of(first)
    take_step(first.case, "withdraw", note="A typing mistake.", actor=actor)
    second = requesting.draft_request(Eligibility(["AIM"], "a"), particulars(name="Banca Topo"), actor=actor)
    update_names()
    assert (Firm.objects.get().name, "Banca Topo" in letters.text_to_sign(second)) == ("Banca Topo", True)
