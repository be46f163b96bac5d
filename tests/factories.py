"""Fictional people, firms and instruments, made through the product's own actions."""

from datetime import date
from decimal import Decimal
from itertools import count

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.contrib.auth.hashers import make_password
from django.test import Client
from stdnum import isin
from stdnum.iso7064 import mod_97_10

from instruments.actions import admit_instruments
from instruments.models import Instrument
from membership.admission import actions
from portal import clock
from portal.accounts.actions import create_verified_user, join
from portal.accounts.roles import STAFF_ROLES, Role
from portal.accounts.tokens import create_token
from portal.files.uploads import check_upload
from portal.rulebook.markets import get_market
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


def request_answers(**changes):
    answers = {"market": "AIM", "name": f"Fictional Firm {next(_numbers)}", "lei": new_lei(), "address": "Milano"}
    return answers | {"category": "a", "authority": "An authority", "signatory": "A director"} | changes


def applicant_of(application):
    return application.firm.people.filter(grants__role=Role.APPLICANT).earliest("pk")


def make_application(state="submitted", market="AIM", applicant=None):
    """An application that has come as far as a state."""
    applicant, staff = applicant or make_user(), make_user(Role.MEMBERSHIP_STAFF)
    scan = check_upload("authorisation.pdf", PDF)
    application = actions.file_request(**request_answers(market=market), authorisation=scan, actor=applicant)
    steps = {
        "submitted": lambda: actions.acknowledge_request(application, actor=staff),
        "documentation": lambda: actions.complete_documentation(document(application), actor=applicant),
        "review": lambda: actions.propose(application, outcome="admitted", reasons="In order.", actor=staff),
        "approval": lambda: actions.approve(application.case.pending_decision(), actor=make_user(Role.APPROVER)),
    }
    while application.case.state != state:
        steps[application.case.state]()
    return application


def document(application):
    actor = applicant_of(application)
    actions.name_compliance_officer(application, name="An officer", email="o@test.example", phone="+39", actor=actor)
    actions.set_settlement(
        application, route="direct", agent="", bic="TESTITM0", account="1", declaration=None, actor=actor
    )
    return application


def make_member(market="AIM"):
    return make_application("admitted", market).firm


def admit_to(firm, market):
    """A member joins a further market."""
    make_application("admitted", market, applicant_of(firm.applications.earliest("pk")))


SHARE = {"instrument_class": "share", "lot": 100, "ems": 1000, "tick_band": "D", "admission_price": Decimal(10)}
BOND = {
    "instrument_class": "bond",
    "lot": 1000,
    "ems": 25_000,
    "admission_price": Decimal(100),
    "maturity": date(2031, 6, 15),
}
USUAL_TERMS = {
    "AIM": SHARE,
    "EXTRAMOT": BOND,
    "MOT": BOND,
    "ETFPLUS": {"instrument_class": "index_etf_1", "lot": 1, "ems": 1000, "admission_price": Decimal(20)},
    "SEDEX": {"instrument_class": "leverage_a", "lot": 1, "ems": 1000, "admission_price": Decimal("1.01")},
}


def make_instrument(first_day=None, market="AIM", **changes):
    terms = {"isin": new_isin(), "symbol": f"T{next(_numbers)}", "name": "Fictional security", "currency": "EUR"}
    terms |= USUAL_TERMS[market]
    instrument = Instrument(**terms | changes)
    staff = make_user(Role.LISTING_STAFF)
    admit_instruments(get_market(market), [instrument], first_day=first_day or clock.today(), actor=staff)
    return instrument
