"""The demo's firms. Each is fictional, and was taken through admission by the same actions as a real one."""

from importlib.resources import files

from stdnum.iso7064 import mod_97_10

from membership.admission import actions
from membership.models import Application, Category, SettlementArrangement
from portal.accounts.models import Organisation, User
from portal.accounts.roles import Role
from portal.demo.cast import DOMAIN, Cast
from portal.files.uploads import check_upload

MARKET = "AIM"
# The people, at two firms, whose names the simulated orders carry.
SIMULATED_TRADERS = ("simulated_1", "simulated_2")


def seed_members(cast: Cast) -> None:
    aurora = _admit(cast, cast.add("applicant", "Demo applicant"), "Aurora Mercati SIM")
    cast.add("compliance_officer", "Demo compliance officer", [Role.COMPLIANCE_OFFICER], aurora)
    cast.add("trader", "Demo trader", [Role.TRADER], aurora)
    cast.add("back_office", "Demo back office", [Role.BACK_OFFICE], aurora)
    borea = _admit(cast, _manager(cast, "borea"), "Banca Borea")
    cast.add("other_trader", "Demo trader at another firm", [Role.TRADER], borea)
    cast.add("other_back_office", "Demo back office at another firm", [Role.BACK_OFFICE], borea)
    cometa = _admit(cast, _manager(cast, "cometa"), "Cometa Liquidità")
    cast.add("specialist", "Demo specialist", [Role.SPECIALIST], cometa)
    for key, name in zip(SIMULATED_TRADERS, ("Delfino Simulato", "Eolo Simulato"), strict=True):
        firm = _admit(cast, _manager(cast, key), name)
        cast.add(key, "Simulated trader", [Role.TRADER], firm, is_offered=False)
    _document(cast, _request(_manager(cast, "faro"), "Faro Investimenti"))
    _request(cast.add("new_applicant", "Demo applicant of a new firm"), "Girasole Capital")


def _manager(cast: Cast, key: str) -> User:
    return cast.add(f"{key}.manager", "Demo firm administrator", is_offered=False)


def _request(applicant: User, name: str) -> Application:
    base = f"0000DEMO{applicant.pk:010d}"
    scan = files("membership").joinpath("demo_authorisation.pdf").read_bytes()
    return actions.file_request(
        market=MARKET,
        name=f"{name} (fictional)",
        lei=base + mod_97_10.calc_check_digits(base),
        address="Via Inventata 1, Milano",
        category=Category.ITALIAN,
        authority="Demo authority (fictional)",
        authorisation=check_upload("authorisation.pdf", scan),
        signatory="Demo legal representative",
        actor=applicant,
    )


def _document(cast: Cast, application: Application) -> None:
    applicant = User.objects.get(organisation=application.firm)
    actions.acknowledge_request(application, actor=cast["membership_staff"])
    actions.name_compliance_officer(
        application,
        name="Demo compliance officer",
        email=f"compliance@{DOMAIN}",
        phone="+39 02 0000 0000",
        actor=applicant,
    )
    actions.set_settlement(
        application,
        route=SettlementArrangement.Route.DIRECT,
        agent="",
        bic="DEMOITM0",
        account=f"{60000 + application.firm_id}",
        declaration=None,
        actor=applicant,
    )
    actions.complete_documentation(application, actor=applicant)


def _admit(cast: Cast, applicant: User, name: str) -> Organisation:
    application = _request(applicant, name)
    _document(cast, application)
    reasons = "The firm meets the conditions for admission."
    decision = actions.propose(application, outcome="admitted", reasons=reasons, actor=cast["membership_staff"])
    actions.approve(decision, actor=cast["approver"])
    return application.firm
