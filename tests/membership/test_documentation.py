from datetime import date

import pytest
from django.core.exceptions import ValidationError

from membership.admission import deciding, documenting
from membership.admission.queries import Change, latest_changes
from membership.admission.sections import sections_of
from membership.demo.applying import ANSWERS, answer
from membership.models import Person
from portal.accounts.roles import Role
from portal.files.uploads import check_upload
from portal.rulebook.refusal import RuleViolation
from tests.factories import applicant_of, make_application, make_user, put_in_force, signed_in
from tests.membership.desk import Desk, access, listed, person
from tests.papers import text_of
from tests.support import PDF

EVERYONE = [
    "requirements",
    "people",
    "direct_access",
    "algorithms",
    "high_frequency",
    "systems",
    "outsourcing",
    "kill_function",
    "settlement",
]


def save(application, name, user=None, **answers):
    url = f"/cases/{application.case}/application/sections/{name}/"
    return signed_in(user or applicant_of(application)).post(url, {"version": 0} | answers, follow=True)


def gaps(application, name):
    return sections_of(application)[name].gaps


@pytest.mark.rule("AIM Sec.100", "AIM Sec.110", "ExtraMOT 1020.6")
@pytest.mark.parametrize(
    ("market", "category", "names"),
    [
        ("AIM", "a", EVERYONE),
        ("AIM", "d", [*EVERYONE, "internal_audit"]),
        ("AIM", "e", [*EVERYONE, "integrity", "internal_audit", "resources"]),
        ("EXTRAMOT", "b", [*EVERYONE, "clearing"]),
        ("SEDEX", "c", [name for name in EVERYONE if name != "systems"]),
    ],
)
def test_the_category_and_the_market_decide_the_sections(venue, market, category, names):
    assert list(sections_of(make_application("documentation", market, category=category))) == names


@pytest.mark.rule("AIM 1012", "SeDeX 1012")
def test_documentation_opens_with_the_acknowledgement_where_there_is_one_and_closes_when_sent(venue):
    for state in ("submitted", "review"):
        application = make_application(state)
        with pytest.raises(ValidationError, match="cannot be done now"):
            documenting.save_section(application, "requirements", {}, actor=applicant_of(application))
        with pytest.raises(ValidationError, match="once the firm is a member"):
            put_in_force(Person, application.firm, applicant_of(application), **person("it_deputy"))
    steps = make_application("documentation", "SEDEX").case.timeline.values_list("summary", flat=True)
    assert list(steps) == ["Request for Services signed", "Request drafted"]


@pytest.mark.rule("AIM Sec.120")
def test_every_attestation_is_needed_and_an_unfinished_section_comes_back_to_a_colleague(venue):
    application = make_application("documentation")
    partly = ANSWERS["requirements"] | {"has_it_unit": "", "trading_staff": "17"}
    assert "Tick the box to declare this" in save(application, "requirements", **partly).text
    save(application, "requirements", **partly, later="yes")
    assert sections_of(application)["requirements"].status[0] == "In progress"
    colleague = make_user(Role.COMPLIANCE_OFFICER, firm=application.firm)
    assert (
        'value="17"' in signed_in(colleague).get(f"/cases/{application.case}/application/sections/requirements/").text
    )
    save(application, "requirements", colleague, **ANSWERS["requirements"], version=1)
    assert sections_of(application)["requirements"].status[0] == "Completed"


@pytest.mark.parametrize("button", [{}, {"later": "yes"}])
def test_a_colleagues_answers_are_not_overwritten_unawares(venue, button):
    application = make_application("documentation")
    save(application, "high_frequency", is_high_frequency="no")
    mine = {"is_high_frequency": "yes", "description": "Our strategy"} | button
    page = save(application, "high_frequency", **mine).text
    assert ("after you opened it" in page, "Our strategy" in page, 'name="version" value="1"' in page) == (
        True,
        True,
        True,
    )
    assert sections_of(application)["high_frequency"].says("is_high_frequency") == "no"
    save(application, "high_frequency", **mine, version=1)
    assert sections_of(application)["high_frequency"].says("is_high_frequency") == "yes"


@pytest.mark.rule("AIM Sec.130")
def test_outsourcing_needs_the_third_parties_names_and_the_right_to_inspect_them(venue):
    application = make_application("documentation")
    form = save(application, "outsourcing", connection="group", outsources="yes").context["form"]
    assert set(form.errors) == {
        "provider",
        "connection_may_be_inspected",
        "suppliers",
        "may_be_inspected",
        "keeps_records",
        "controls_orders",
    }
    save(application, "outsourcing", connection="venue", outsources="no", controls_orders="on", provider="Left over")
    assert gaps(application, "outsourcing") == []
    assert "Left over" not in str(sections_of(application)["outsourcing"].facts)


@pytest.mark.rule("AIM Sec.120", "AIM 1453")
def test_own_systems_need_a_conformance_test_and_algorithms_a_test_environment(venue):
    application = make_application("documentation")
    own = {"access": "systems", "description": "A gateway", "will_test_again": "on", "is_tested": "on"}
    assert set(save(application, "systems", **own).context["form"].errors) == {"conformance_on"}
    assert "passed already" in save(application, "systems", **own, conformance_on="2026-03-03").text
    assert set(save(application, "algorithms", uses_algorithms="yes").context["form"].errors) == {
        "are_tested",
        "environment",
    }


@pytest.mark.rule("AIM Sec.100")
def test_an_own_account_firm_needs_50000_euro(venue):
    application = make_application("documentation", category="e")
    assert (
        "50,000 euro (AIM Sec.100.1)"
        in save(application, "resources", **ANSWERS["resources"] | {"amount": "49999"}).text
    )
    save(application, "resources", **ANSWERS["resources"] | {"amount": "50000"})
    assert gaps(application, "resources") == []


@pytest.mark.rule("AIM Sec.120", "SeDeX Sec.120")
@pytest.mark.parametrize(
    ("market", "rule", "posts"),
    [
        ("AIM", "AIM Sec.120.1", ["compliance_officer", "it_contact"]),
        ("SEDEX", "SeDeX Sec.120.1", ["responsible_person", "authorised_representative"]),
    ],
)
def test_each_market_needs_its_own_posts_filled(venue, market, rule, posts):
    application = make_application("documentation", market)
    actor = applicant_of(application)
    answer(application, actor, leaving_out=["people"])
    for post in posts:
        with pytest.raises(RuleViolation, match=rule):
            documenting.send_documentation(application, actor=actor)
        Desk(application.firm).add("people/", **person(post))
    documenting.send_documentation(application, actor=actor)
    assert application.case.state == "review"


@pytest.mark.rule("AIM Sec.110")
def test_a_firm_that_sponsors_gets_a_further_section_and_each_customer_a_cancel_list(venue):
    application = make_application("documentation")
    save(application, "direct_access", offers_dma="no", offers_sponsored="yes")
    save(application, "sponsored_access", checks_suitability="on", can_stop_them="on", trains_them="on")
    desk = Desk(application.firm)
    code = desk.add("direct-access/", **access("sponsored"))["access_code"]
    assert gaps(application, "sponsored_access") == [f"Put someone on the cancel list of {code}."]
    desk.add("cancel-list/", **listed(desk.user, code))
    assert gaps(application, "sponsored_access") == []
    sedex = make_application("documentation", "SEDEX")
    save(sedex, "direct_access", offers_dma="yes", offers_sponsored="yes")
    assert "sponsored_access" not in sections_of(sedex)


@pytest.mark.rule("AIM 1013")
def test_the_month_runs_from_the_day_the_documentation_is_complete_and_the_receipt_says_so(venue, venue_time):
    application = make_application("documentation")
    answer(application, applicant_of(application))
    assert application.case.deadline is None
    venue_time.set("2026-03-31T23:30:00")
    documenting.send_documentation(application, actor=applicant_of(application))
    assert (application.case.deadline, application.case.deadline_rule) == (date(2026, 4, 30), "AIM 1013")
    receipt = text_of(application.case, "receipt-1")
    assert ("decides by 30 Apr 2026 (AIM 1013)" in receipt, "Kill function" in receipt) == (True, True)


@pytest.mark.rule("AIM Sec.110", "AIM 1013")
def test_staff_enter_paper_documentation_and_the_month_runs_from_its_arrival(staff, venue_time):
    application = make_application("documentation")
    answer(application, staff)
    venue_time.set("2026-03-10T10:00:00")
    with pytest.raises(RuleViolation, match=r"AIM Sec\.110\.4"):
        documenting.send_documentation(application, actor=staff)
    documenting.send_documentation(
        application, scan=check_upload("papers.pdf", PDF), received_on=date(2026, 3, 5), actor=staff
    )
    assert application.case.deadline == date(2026, 4, 5)


def test_a_request_for_information_reopens_only_its_sections_and_then_shows_what_changed(staff, venue_time):
    application = make_application("review")
    actor = applicant_of(application)
    deciding.tick_checklist(application, checked=["request", "requirements", "kill_function"], actor=staff)
    deciding.request_information(application, sections=["requirements", "people"], question="How many?", actor=staff)
    with pytest.raises(ValidationError, match="not open"):
        documenting.save_section(application, "kill_function", {}, actor=actor)
    assert (
        Desk(application.firm)
        .post("settlement/", route="direct", bic="TESTITM0", account="2", is_attested=True)
        .status_code
        == 400
    )
    documenting.save_section(application, "requirements", ANSWERS["requirements"] | {"trading_staff": "9"}, actor=actor)
    Desk(application.firm).add("people/", **person("it_deputy", "Dora Neri"))
    venue_time.set("2026-03-20T10:00:00")
    documenting.send_documentation(application, actor=actor)
    first, second = latest_changes(application)
    assert first == Change("Participation requirements", "Number of trading staff", "6", "9")
    assert (second.question, second.before) == ("Deputy IT contact: Dora Neri", "")
    assert (application.case.deadline, application.checked) == (date(2026, 4, 2), ["request", "kill_function"])
    assert (
        "Number of trading staff"
        in signed_in(staff).get(application.case.get_absolute_url()).text.split('id="changes"')[1]
    )


@pytest.mark.rule("AIM Sec.120")
def test_a_post_that_is_due_to_fall_empty_is_not_filled(venue):
    application = make_application("documentation")
    desk = Desk(application.firm)
    desk.add("people/", **person("it_contact"))
    desk.send("delete", f"people/{desk.add('people/', **person('compliance_officer'))['id']}/", until="2026-04-01")
    assert gaps(application, "people") == ["Name its Compliance officer from 1 Apr 2026."]
