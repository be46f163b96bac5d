"""The demo's firms. Each is fictional, and was taken through admission by the same actions as a real one."""

from importlib.resources import files

from stdnum.iso7064 import mod_97_10

from membership.admission import actions
from membership.models import Application, Category, Firm, SettlementArrangement
from membership.trading_options.actions import ask_to_respond, decide_on_responder, set_order_defaults
from portal.accounts.models import Organisation, User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.demo.cast import DOMAIN, Cast
from portal.files.uploads import check_upload
from portal.rulebook.markets import all_markets

# The market of the applications that wait for staff.
MARKET = "AIM"
# The people, at two firms, whose names the simulated orders carry.
SIMULATED_TRADERS = ("simulated_1", "simulated_2")
# Enters the first quote of the day for the specialist's firm.
SIMULATED_SPECIALIST = "simulated_3"


def seed_members(cast: Cast) -> None:
    aurora = _admit(cast, cast.add("applicant", "Demo applicant"), "Aurora Mercati SIM", responds=False)
    cast.add("compliance_officer", "Demo compliance officer", [Role.COMPLIANCE_OFFICER], aurora)
    cast.add("trader", "Demo trader", [Role.TRADER], aurora)
    cast.add("back_office", "Demo back office", [Role.BACK_OFFICE], aurora)
    borea = _admit(cast, _manager(cast, "borea"), "Banca Borea")
    cast.add("other_trader", "Demo trader at another firm", [Role.TRADER], borea)
    cast.add("other_back_office", "Demo back office at another firm", [Role.BACK_OFFICE], borea)
    cometa = _admit(cast, _manager(cast, "cometa"), "Cometa Liquidità")
    cast.add("specialist", "Demo specialist", [Role.SPECIALIST], cometa)
    cast.add(SIMULATED_SPECIALIST, "Simulated specialist", [Role.SPECIALIST], cometa, is_offered=False)
    for key, name in zip(SIMULATED_TRADERS, ("Delfino Simulato", "Eolo Simulato"), strict=True):
        firm = _admit(cast, _manager(cast, key), name)
        cast.add(key, "Simulated trader", [Role.TRADER], firm, is_offered=False)
    for trader in User.objects.with_role(TRADING_ROLES, Firm.objects.all()):
        code = trader.pk + 100
        set_order_defaults(access_code=None, investment_code=code, execution_code=code, actor=trader)
    _document(cast, _request(_manager(cast, "faro"), "Faro Investimenti"))
    _request(cast.add("new_applicant", "Demo applicant of a new firm"), "Girasole Capital")


def _manager(cast: Cast, key: str) -> User:
    return cast.add(f"{key}.manager", "Demo firm administrator", is_offered=False)


def _request(applicant: User, name: str, market: str = MARKET) -> Application:
    base = f"0000DEMO{applicant.pk:010d}"
    scan = files("membership").joinpath("demo_authorisation.pdf").read_bytes()
    return actions.file_request(
        market=market,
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
    applicant = User.objects.with_role([Role.APPLICANT], [application.firm]).get()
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


def _admit(cast: Cast, applicant: User, name: str, *, responds: bool = True) -> Organisation:
    """To every market."""
    staff, reasons = cast["membership_staff"], "The firm meets the conditions for admission."
    for market in all_markets():
        application = _request(applicant, name, market)
        _document(cast, application)
        actions.approve(
            actions.propose(application, outcome="admitted", reasons=reasons, actor=staff), actor=cast["approver"]
        )
    for membership in application.firm.memberships.all():
        if responds and membership.has_requests:
            ask_to_respond(membership, actor=applicant)
            decide_on_responder(membership, is_authorised=True, actor=staff)
    return application.firm
