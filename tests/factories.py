"""Fictional people, firms and instruments, made through the product's own actions."""

from datetime import date
from decimal import Decimal
from itertools import count

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.contrib.auth.hashers import make_password
from django.test import Client
from stdnum import isin
from stdnum.iso7064 import mod_97_10

from instruments.demo import applying as issuing
from instruments.exits.dates import follow_maturity
from instruments.listing.carrying_out import store_admitted
from instruments.models import Instrument
from instruments.terms.fields import settlement_systems
from membership.admission import requesting
from membership.admission.eligibility import Eligibility
from membership.codes.queries import usual_code
from membership.demo import applying
from membership.models import AccessCode
from membership.records.actions import add_record
from membership.short_codes.actions import add_short_code
from membership.short_codes.importer import Pair
from portal import clock
from portal.accounts.actions import create_verified_user, join
from portal.accounts.roles import STAFF_ROLES, Role
from portal.accounts.tokens import create_token
from portal.files.uploads import check_upload
from portal.notices.actions import publish_notice
from portal.rulebook.markets import get_market
from tests.recorded import recorded
from tests.support import PASSWORD, PDF

_numbers = count(1)


def make_user(*roles, firm=None, with_codes=True):
    number = next(_numbers)
    user = create_verified_user(f"person{number}@test.example", f"Person {number}", make_password(PASSWORD))
    if roles:
        join(user, firm, roles, actor=None)
    if with_codes and set(roles) & set(STAFF_ROLES):
        TOTP.activate(user, generate_totp_secret())
    return user


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def api_client(user):
    return Client(headers={"Authorization": f"Bearer {create_token(name='test', days=1, actor=user)}"})


def new_lei():
    base = f"0000TEST{next(_numbers):010d}"
    return base + mod_97_10.calc_check_digits(base)


def new_isin():
    base = f"ITTEST{next(_numbers):05d}"
    return base + isin.calc_check_digit(base)


def particulars(**changes):
    firm = {"name": f"Fictional Firm {next(_numbers):06d}", "lei": new_lei(), "address": "Milano"}
    papers = {"authority": "An authority", "authorisation": check_upload("authorisation.pdf", PDF)}
    return requesting.Particulars(**firm | papers | changes)


def manager_of(firm):
    return firm.people.filter(grants__role=Role.APPLICANT).earliest("pk")


def applicant_of(application):
    return manager_of(application.firm)


def advance(application, state):
    """Take an application on to a state, with the demo's answers."""
    people = {"staff": make_user(Role.MEMBERSHIP_STAFF), "approver": make_user(Role.APPROVER)}
    return applying.advance(application, state, applicant=applicant_of(application), **people)


def make_application(state="submitted", *markets, category="a", **changes):
    """An application that has come as far as a state. With no market, it is for AIM."""
    applicant, eligibility = make_user(), Eligibility(list(markets or ["AIM"]), category)
    application = requesting.draft_request(eligibility, particulars(**changes), actor=applicant)
    return application if state == "draft" else advance(applying.sign(application, applicant), state)


def make_member(*markets, **changes):
    if changes:
        return make_application("admitted", *markets, **changes).firm
    return recorded(markets, lambda: make_application("admitted", *markets).firm)


def admit_to(firm, market):
    """A member joins a further market."""
    manager = manager_of(firm)
    return advance(applying.sign(requesting.draft_simplified_request([market], actor=manager), manager), "admitted")


def put_in_force(model, firm, actor=None, since=None, **fields):
    """Any kind of record. With no actor, membership staff enter it, so that it waits for no approval of theirs."""
    record = model(firm=firm, since=since or clock.today(), **fields)
    return add_record(record, actor=actor or make_user(Role.MEMBERSHIP_STAFF))


def new_national_id():
    return f"FR{next(_numbers):011d}"


def register_code(firm, short_code, kind):
    long_code = {"client": new_lei, "person": new_national_id, "algorithm": lambda: f"ALGO{short_code}"}[kind]()
    return add_short_code(firm, Pair(short_code, long_code, kind), actor=manager_of(firm))[0]


def add_liquidity_code(firm, market="AIM"):
    return put_in_force(AccessCode, firm, market=market, purpose="liquidity").code


def code_of(firm, market="AIM"):
    return usual_code(firm.pk, market)


SHARE = {"instrument_class": "share", "lot": 100, "ems": 1000, "tick_band": "D", "admission_price": Decimal(10)}
BOND = {
    "instrument_class": "bond",
    "lot": 1000,
    "ems": 25_000,
    "admission_price": Decimal(100),
    "maturity": date(2031, 6, 15),
}
CERTIFICATE = {
    "instrument_class": "leverage_a",
    "lot": 1,
    "ems": 1000,
    "admission_price": Decimal("1.01"),
    "request_period_ms": 600,
}
USUAL_TERMS = {
    "AIM": SHARE,
    "EXTRAMOT": BOND,
    "MOT": BOND,
    "ETFPLUS": {"instrument_class": "index_etf_1", "lot": 1, "ems": 1000, "admission_price": Decimal(20)},
    "SEDEX": CERTIFICATE,
}


def make_instrument(first_day=None, market="AIM", **changes):
    terms = {"isin": new_isin(), "symbol": f"T{next(_numbers)}", "name": "Fictional security", "currency": "EUR"}
    terms |= USUAL_TERMS[market]
    instrument = Instrument(market=market, first_day=first_day or clock.today(), **terms | changes)
    instrument.settlement_system = settlement_systems(instrument.rules, instrument.segment, on=clock.today())[0]
    follow_maturity(instrument, on=instrument.first_day)
    rule = get_market(market).articles["admission_notice"]
    store_admitted([instrument], publish_notice(market=market, rule=rule, title="Admission", body="", actor=None))
    instrument.refresh_from_db()
    return instrument


def make_issuer(**changes):
    """Gives the person who registered it."""
    person = make_user()
    issuing.register_issuer(person, f"Fictional Issuer {next(_numbers):06d}", **{"lei": new_lei()} | changes)
    return person
