from datetime import date, timedelta
from decimal import Decimal

from stdnum.it import codicefiscale

from membership.admission import deciding, requesting
from membership.admission.models import Application, Category
from membership.codes.defaults import set_order_defaults
from membership.codes.models import AccessCode, ResponderAuthorisation
from membership.customers.actions import invite_trader
from membership.customers.models import SPONSORED, DirectAccess
from membership.deletions.models import CancelListEntry
from membership.deletions.queries import listable_codes
from membership.demo import SIMULATED_SPECIALIST, SIMULATED_TRADERS, applying
from membership.demo.applying import PHONE, fictional_lei
from membership.firms.models import Firm
from membership.people.models import TRADER, Person
from membership.queries import member_markets
from membership.records.actions import add_record
from membership.records.models import R
from membership.reports.actions import open_report
from membership.reports.models import Report
from membership.routes.models import SettlementArrangement
from membership.short_codes.actions import add_short_code
from membership.short_codes.importer import CLIENT, PERSON, Pair
from membership.short_codes.models import Algorithm
from portal import clock
from portal.accounts.actions import accept_invitation
from portal.accounts.models import Invitation, User
from portal.accounts.roles import Role
from portal.casework.actions import take_step
from portal.demo.cast import Cast
from portal.rulebook.markets import all_markets


def seed_members(cast: Cast, today: date) -> None:
    aurora = _member(cast, cast.add("applicant", "Demo applicant"), "Aurora Mercati SIM", responds=False)
    officer = cast.add("compliance_officer", "Demo compliance officer", [Role.COMPLIANCE_OFFICER], aurora)
    trader = _trader(cast, aurora, "trader", "Demo trader")
    cast.add("back_office", "Demo back office", [Role.BACK_OFFICE], aurora)
    borea = _member(cast, _manager(cast, "borea"), "Banca Borea")
    _trader(cast, borea, "other_trader", "Demo trader at another firm")
    cast.add("other_back_office", "Demo back office at another firm", [Role.BACK_OFFICE], borea)
    cometa = _member(cast, _manager(cast, "cometa"), "Cometa Liquidità")
    _trader(cast, cometa, "specialist", "Demo specialist", Role.SPECIALIST)
    _trader(cast, cometa, SIMULATED_SPECIALIST, "Simulated specialist", Role.SPECIALIST)
    for key, name in zip(SIMULATED_TRADERS, ("Delfino Simulato", "Eolo Simulato"), strict=True):
        _trader(cast, _member(cast, _manager(cast, key), name), key, "Simulated trader")
    _sponsor(cast, aurora, officer)
    for code in listable_codes(aurora):
        _put_on_list(aurora, code, trader, officer)
    test = {"is_certified": True, "environment": "The firm's own simulator", "tested_on": clock.today()}
    _add(Algorithm(firm=aurora, short_code=900, name="DEMO-VWAP", version="2.1", **test), officer)
    _add(Algorithm(firm=aurora, short_code=901, name="DEMO-SNIPER", version="0.9"), officer)
    _settle_through_agent(cast, cometa)


def _manager(cast: Cast, key: str) -> User:
    return cast.add(f"{key}.manager", "Demo firm administrator", is_offered=False)


def _add(record: R, actor: User) -> R:
    record.since = clock.today()
    return add_record(record, actor=actor)


def _advance(cast: Cast, application: Application, state: str) -> Application:
    applicant = User.objects.with_role([Role.APPLICANT], [application.firm]).get()
    return applying.advance(
        application, state, applicant=applicant, staff=cast["membership_staff"], approver=cast["approver"]
    )


def _apply(
    cast: Cast, applicant: User, name: str, markets: list[str], state: str, category: str = Category.ITALIAN
) -> Application:
    return _advance(cast, applying.request(applicant, f"{name} (fictional)", markets, category), state)


def _member(cast: Cast, applicant: User, name: str, *, responds: bool = True) -> Firm:
    """Of every market."""
    firm, staff = _apply(cast, applicant, name, list(all_markets()), "admitted").firm, cast["membership_staff"]
    for market in member_markets(firm):
        _add(AccessCode(firm=firm, market=market.code, purpose=AccessCode.Purpose.LIQUIDITY), staff)
        if responds and market.option("requests", on=clock.today()):
            _add(ResponderAuthorisation(firm=firm, market=market.code), staff)
    return firm


def _trader(cast: Cast, firm: Firm, key: str, name: str, role: Role = Role.TRADER) -> User:
    trader, staff = (
        cast.add(key, name, [role], firm, is_offered=not key.startswith("simulated")),
        cast["membership_staff"],
    )
    # No municipality has a code that starts with X.
    fiscal, code = f"DMODMO80A01X{trader.pk:03d}", trader.pk + 100
    identifier = f"IT{fiscal}{codicefiscale.calc_check_digit(fiscal)}"
    _add(Person(firm=firm, post=TRADER, name=name, email=trader.email, phone=PHONE, national_id=identifier), staff)
    add_short_code(firm, Pair(code, identifier, PERSON), actor=staff)
    set_order_defaults(investment_code=code, execution_code=code, actor=trader)
    return trader


def _put_on_list(firm: Firm, code: str, person: User, actor: User) -> None:
    _add(CancelListEntry(firm=firm, access_code=code, name=person.name, email=person.email, phone=PHONE), actor)


def _sponsor(cast: Cast, firm: Firm, officer: User) -> None:
    trader = cast.add("customer", "Demo trader at a sponsored customer")
    access = DirectAccess(
        firm=firm,
        market="AIM",
        kind=SPONSORED,
        customer_name="Larix Fund (fictional)",
        customer_lei=fictional_lei(trader.pk),
        is_professional=True,
        is_suitable=True,
        conformance_on=clock.today(),
        contact_name=trader.name,
        contact_email=trader.email,
        contact_phone=PHONE,
        most_qty=5000,
        most_value=100_000,
        most_distance=Decimal(5),
        most_per_second=10,
    )
    case = _add(access, officer).case
    assert case is not None
    _put_on_list(firm, access.access_code, trader, officer)
    take_step(case, "approve", actor=cast["membership_staff"])
    add_short_code(firm, Pair(500, access.customer_lei, CLIENT), actor=officer)
    accept_invitation(invite_trader(access.customer, email=trader.email, actor=officer), actor=trader)


def _name_agent(firm: Firm, agent: User, account: str, market: str = "") -> SettlementArrangement:
    terms = {
        "agent_name": "Ontano Custodia (fictional)",
        "agent_email": agent.email,
        "bic": "DEMOITM0",
        "account": account,
    }
    manager = User.objects.with_role([Role.APPLICANT], [firm]).get()
    return _add(
        SettlementArrangement(firm=firm, market=market, route=SettlementArrangement.Route.INDIRECT, **terms), manager
    )


def _settle_through_agent(cast: Cast, firm: Firm) -> None:
    agent = cast.add("settlement_agent", "Demo settlement agent")
    case = _name_agent(firm, agent, "61001", "AIM").case
    assert case is not None
    accept_invitation(Invitation.objects.get(email=agent.email), actor=agent)
    take_step(case, "countersign", actor=cast["settlement_agent"])


def seed_cases(cast: Cast) -> None:
    staff, today, member = cast["membership_staff"], clock.today(), Firm.objects.get(people=cast["other_trader"])
    _apply(cast, _manager(cast, "girasole"), "Girasole Capital", ["AIM"], "submitted")
    _apply(cast, _manager(cast, "faro"), "Faro Investimenti", ["AIM", "EXTRAMOT"], "review")
    _apply(cast, _manager(cast, "ibis"), "Ibis Trading", ["AIM"], "approval", Category.OWN_ACCOUNT)
    questioned = _apply(
        cast, _manager(cast, "lince"), "Lince Assicurazioni", ["MOT"], "review", Category.OTHER_AUTHORISED
    )
    deciding.request_information(
        questioned, sections=["internal_audit"], question="Say how many people trade.", actor=staff
    )
    joiner = _manager(cast, "mirto")
    _apply(cast, joiner, "Banca Mirto", ["AIM"], "admitted")
    _advance(
        cast, applying.sign(requesting.draft_simplified_request(["SEDEX"], actor=joiner), joiner), "technical_check"
    )
    _half_way(cast)
    manager = User.objects.with_role([Role.APPLICANT], [member]).get()
    news, day = "The bank absorbs its leasing subsidiary.", today + timedelta(days=45)
    open_report(Report.Kind.CORPORATE_ACTION, member, details=news, effective_on=day, actor=manager)


def _half_way(cast: Cast) -> None:
    """A visitor can finish this one, as its applicant and then as its settlement agent."""
    applicant = cast.add("new_applicant", "Demo applicant of a new firm")
    application = _apply(cast, applicant, "Nibbio SIM", ["AIM", "SEDEX"], "documentation")
    applying.answer(application, applicant, leaving_out=["settlement", "outsourcing", "kill_function"])
    _name_agent(application.firm, cast["settlement_agent"], "61000")
