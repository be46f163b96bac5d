"""Takes a fictional firm through its application, a step at a time."""

from collections.abc import Collection
from importlib.resources import files

from stdnum.iso7064 import mod_97_10

from membership.admission import deciding, documenting, letters, requesting
from membership.admission.eligibility import Eligibility
from membership.admission.models import Application, Category
from membership.admission.queries import REQUEST
from membership.admission.sections import sections_of
from membership.people.kinds import first_day_empty, required_posts
from membership.people.models import Person
from membership.records.actions import add_record
from membership.routes.models import ClearingArrangement, SettlementArrangement
from portal import clock
from portal.accounts.models import User
from portal.demo.cast import DOMAIN
from portal.files.uploads import check_upload
from portal.web.vocabulary import term

PHONE = "+39 02 0000 0000"
DECLARANT = {"declarant": "Demo legal representative"}


def _ticked(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "on")


ANSWERS = {
    "requirements": {"trading_staff": "6"}
    | _ticked("staff_are_qualified", "providers_are_qualified", "systems_follow_rules", "has_controls", "has_it_unit"),
    "direct_access": {"offers_dma": "yes", "offers_sponsored": "no"},
    "algorithms": {"uses_algorithms": "yes", "environment": "The firm's own simulator"} | _ticked("are_tested"),
    "high_frequency": {"is_high_frequency": "no"},
    "systems": {"access": "screen"} | _ticked("is_tested"),
    "outsourcing": {"connection": "venue", "outsources": "no"} | _ticked("controls_orders"),
    "kill_function": {"where": "both"} | _ticked("has_procedures"),
    "clearing": {"trades_guaranteed": "yes"},
    "integrity": {"people": "Demo director, demo head of trading"} | _ticked("have_integrity") | DECLARANT,
    "internal_audit": {"audit": "exemption", "size": "It has four employees."} | DECLARANT,
    "resources": {"amount": "250000", "has_accounts": "yes"} | _ticked("are_adequate") | DECLARANT,
}


def fictional_lei(number: int) -> str:
    base = f"0000DEMO{number:010d}"
    return base + str(mod_97_10.calc_check_digits(base))


def request(applicant: User, name: str, markets: Collection[str], category: str = Category.ITALIAN) -> Application:
    scan = check_upload("authorisation.pdf", files(__package__).joinpath("authorisation.pdf").read_bytes())
    papers = () if category == Category.OWN_ACCOUNT else ("Demo authority (fictional)", scan)
    firm = requesting.Particulars(name, fictional_lei(applicant.pk), "Via Inventata 1, Milano", "", "", *papers)
    return sign(requesting.draft_request(Eligibility(list(markets), category), firm, actor=applicant), applicant)


def sign(application: Application, applicant: User) -> Application:
    text_hash, signer = letters.hash_of(letters.text_to_sign(application)), Application.Signer.REPRESENTATIVE
    requesting.sign_request(
        application, signatory=DECLARANT["declarant"], signs_as=signer, text_hash=text_hash, actor=applicant
    )
    return application


def answer(application: Application, applicant: User, *, leaving_out: Collection[str] = ()) -> None:
    """Fill in what the open sections lack."""
    firm, today = application.firm, clock.today()
    application.refresh_from_db(fields=["editable_sections"])
    for name, section in sections_of(application).items():
        if not section.is_editable or not section.gaps or name in leaving_out:
            continue
        if section.has_questions:
            documenting.save_section(application, name, ANSWERS[name], actor=applicant)
        for post in dict.fromkeys(
            post for market in section.articles if name == "people" for post in required_posts(market)
        ):
            if first_day_empty(firm, post):
                holder = {"name": f"Demo {term(post)}", "email": f"{post}.{firm.pk}@{DOMAIN}", "phone": PHONE}
                add_record(Person(firm=firm, since=today, post=post, **holder), actor=applicant)
        if name == "settlement":
            account = {"bic": "DEMOITM0", "account": str(60000 + firm.pk)}
            add_record(SettlementArrangement(firm=firm, since=today, route="direct", **account), actor=applicant)
        if name == "clearing":
            add_record(ClearingArrangement(firm=firm, since=today, route="direct"), actor=applicant)


def advance(application: Application, state: str, *, applicant: User, staff: User, approver: User) -> Application:
    case = application.case
    while case.state != state:
        if case.state == "submitted":
            deciding.acknowledge_request(application, actor=staff)
        elif case.state == "review":
            deciding.tick_checklist(application, checked=[REQUEST, *sections_of(application)], actor=staff)
            reasons = "The firm meets the conditions for admission."
            deciding.propose(
                application, admitted=application.markets, grants_exemption=True, reasons=reasons, actor=staff
            )
        elif decision := case.pending_decision():
            deciding.approve(decision, actor=approver)
        elif case.state == "technical_check":
            deciding.confirm_start(
                application, starts_on=clock.today(), findings="Its systems and settlement are in order.", actor=staff
            )
        else:
            answer(application, applicant)
            documenting.send_documentation(application, actor=applicant)
    return application
