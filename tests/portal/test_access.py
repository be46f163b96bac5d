"""Every route against every kind of visitor. A route that is missing from the table fails the test."""

from types import SimpleNamespace

import pytest
from django.contrib import admin
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, path, reverse
from django.views import View
from rest_framework.views import APIView

from instruments.listing.actions import upload_list
from membership.deletions.actions import ask_for_deletion
from membership.models import ConsobMessage, Customer
from membership.records.kinds import KINDS
from membership.short_codes.uploads import upload_short_codes
from portal.accounts.actions import invite
from portal.accounts.models import Organisation
from portal.accounts.roles import FIRM_ROLES, STAFF_ROLES, Role
from portal.accounts.tokens import create_token
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, check_upload
from portal.notices.models import Notice
from tests.factories import (
    admit_to,
    applicant_of,
    code_of,
    make_application,
    make_instrument,
    make_member,
    make_user,
    register_code,
    signed_in,
)
from tests.membership.desk import Desk, access, listed, name_agent
from tests.support import FIXTURES
from trading.negotiated.actions import negotiate
from trading.orders.actions import place_order
from trading.requests.actions import request_quotes

FIRM = {role.value for role in FIRM_ROLES}
STAFF = {role.value for role in STAFF_ROLES}
# `other_firm` holds every firm role, at a firm that owns none of the records below.
USERS = FIRM | STAFF | {"issuer", "newcomer", "other_firm", "agent", "customer"}
ALL = USERS | {"visitor"}
TRADERS = {"trader", "specialist"}
ORDER_READERS = TRADERS | {"back_office", "compliance_officer"}
FILERS = {"applicant", "compliance_officer"}
MEMBERSHIP_READERS = STAFF - {"listing_staff"}
MEASURES = {"membership_staff", "supervision_staff"}
BACK_OFFICES = {"back_office", "compliance_officer", "supervision_staff", "other_firm"}
FIRM_READERS = FIRM | MEMBERSHIP_READERS
MEMBERSHIP = {"membership_staff"}
# Staff enter what a firm sends on paper.
WRITERS = FILERS | MEMBERSHIP
CODE_WRITERS = WRITERS | {"back_office"}
LONG_CODE_READERS = {"compliance_officer", "supervision_staff"}
SENDERS, OWNERS = TRADERS | {"customer"}, ORDER_READERS | {"customer"}
ASKERS = FIRM | {"other_firm", "customer"}
RECORD_WRITERS = dict.fromkeys(KINDS, WRITERS) | {
    "measures": MEASURES,
    "close-outs": MEASURES,
    "customer-suspensions": WRITERS | TRADERS,
}

# Each route's arguments, by the name of a record in `world`, and who may reach it.
ROUTES = {
    **dict.fromkeys(["home", "health", "rulebook", "api_schema", "api_docs", "notices", "members"], ("", ALL)),
    **dict.fromkeys(["instruments", "api_instruments", "api_members", "first_screen", "prices"], ("", ALL)),
    **dict.fromkeys(["instrument", "api_instrument", "api_book", "screen"], ("isin", ALL)),
    "notice": ("notice", ALL),
    **dict.fromkeys(["tokens", "token_create", "cases", "notifications", "notifications_read"], ("", USERS)),
    "token_revoke": ("token", {"trader"}),
    **dict.fromkeys(["people", "invite"], ("", {"applicant", "administrator", "other_firm"})),
    **dict.fromkeys(["person_roles", "person_remove"], ("person", {"applicant"})),
    "invitation_withdraw": ("invitation", {"applicant"}),
    "invitation_accept": ("invitation", {"newcomer"}),
    "audit": ("", {"administrator", "supervision_staff", "approver"}),
    "case": ("case", FILERS | MEMBERSHIP_READERS),
    "case_document": ("document", FILERS | MEMBERSHIP_READERS),
    "case_assign": ("case", MEMBERSHIP_READERS),
    "api_cases": ("", USERS),
    "api_case": ("case", FILERS | MEMBERSHIP_READERS),
    **dict.fromkeys(["case_step", "api_case_step"], ("step", MEMBERSHIP)),
    **dict.fromkeys(["apply", "apply_details"], ("", FILERS | {"newcomer", "other_firm"})),
    **dict.fromkeys(["paper_filing", "paper_filing_details"], ("", MEMBERSHIP)),
    "application_sign": ("case", FILERS),
    "application_section": ("section", WRITERS),
    "application_complete": ("case", WRITERS),
    **{f"application_{step}": ("case", MEMBERSHIP) for step in ("checklist", "ask", "extend", "propose", "start")},
    **dict.fromkeys(["application_approve", "application_send_back"], ("case", {"approver"})),
    "own_firm": ("", FIRM | {"other_firm"}),
    "firms": ("", MEMBERSHIP_READERS),
    "api_firms": ("", FIRM_READERS | {"other_firm"}),
    **dict.fromkeys(
        ["firm", "api_firm", "api_applications", "api_reports", "short_codes", "api_short_codes"],
        ("firm", FIRM_READERS),
    ),
    "records": ("kind", FIRM_READERS),
    "record_add": ("kind", WRITERS),
    **dict.fromkeys(["record_change", "record_end"], ("record", WRITERS)),
    **{f"api_{slug}": ("firm", FIRM_READERS) for slug in KINDS},
    **{f"api_{slug}_record": (slug, FIRM_READERS) for slug in KINDS},
    **dict.fromkeys(
        ["cancel_list_remove", "api_cancel_list_remove", "report_change", "api_notices"], ("firm", WRITERS)
    ),
    **dict.fromkeys(["report_breakdown", "api_breakdowns"], ("firm", FIRM | MEASURES)),
    **dict.fromkeys(["report_update", "api_update-requests"], ("firm", MEMBERSHIP)),
    **dict.fromkeys(["resign", "api_resignations"], ("firm", FILERS)),
    **dict.fromkeys(["short_code_add", "short_codes_upload", "api_short_code_uploads"], ("firm", CODE_WRITERS)),
    "short_code_retire": ("short_code", CODE_WRITERS),
    "short_codes_template": ("", USERS),
    **dict.fromkeys(["short_code_import", "api_short_code_upload"], ("upload", FIRM_READERS)),
    "api_short_code": ("number", FIRM_READERS),
    "long_codes": ("firm", LONG_CODE_READERS),
    "long_code": ("short_code", LONG_CODE_READERS),
    "api_long_code": ("number", LONG_CODE_READERS),
    **dict.fromkeys(["deletions", "api_deletions"], ("", ASKERS | MEASURES)),
    **dict.fromkeys(["deletion", "api_deletion"], ("deletion", FIRM | MEASURES)),
    "deletion_new": ("", ASKERS),
    **dict.fromkeys(["deletion_caller", "consob_messages"], ("", MEASURES)),
    **dict.fromkeys(["deletion_call", "api_deletion_call"], ("firm", MEASURES)),
    "consob_sent": ("message", MEASURES),
    "own_access": ("", {"customer"}),
    "customer": ("customer", FIRM_READERS | {"customer"}),
    "customer_blotter": ("customer", ORDER_READERS | {"supervision_staff"}),
    "customer_stop": ("customer", FILERS | TRADERS),
    **dict.fromkeys(["customer_invite", "customer_remove"], ("customer", FILERS)),
    **dict.fromkeys(["agent_clients", "api_agent_clients"], ("", {"agent"})),
    **dict.fromkeys(
        ["agent_suspend", "agent_withdraw", "api_agent_suspend", "api_agent_withdraw"], ("client", {"agent"})
    ),
    **dict.fromkeys(
        ["member_exclude", "member_postpone", "api_member_exclude", "api_member_postpone"], ("membership", MEMBERSHIP)
    ),
    **dict.fromkeys(["member_suspend", "member_resume"], ("membership", MEASURES)),
    "order_defaults": ("", TRADERS | {"other_firm"}),
    **dict.fromkeys(["listing_upload", "listing_template"], ("", {"listing_staff"})),
    "listing_preview": ("listing", STAFF - {"membership_staff"}),
    **dict.fromkeys(["listing_rows", "listing_admit", "listing_discard"], ("listing", {"listing_staff"})),
    "listing_row": ("row", {"listing_staff"}),
    **dict.fromkeys(
        ["instrument_suspend", "instrument_resume", "instrument_terms"],
        ("isin", {"listing_staff", "supervision_staff"}),
    ),
    "instrument_delist": ("isin", {"listing_staff"}),
    **dict.fromkeys(["orders", "trades"], ("", OWNERS | {"supervision_staff", "other_firm"})),
    **dict.fromkeys(["blotter", "api_orders", "api_trades"], ("", OWNERS | {"other_firm"})),
    "order": ("order", ORDER_READERS | {"supervision_staff"}),
    "api_order": ("order", ORDER_READERS),
    **dict.fromkeys(["order_change", "order_cancel", "blotter_cancel"], ("order", TRADERS)),
    "ticket": ("isin", SENDERS | {"other_firm"}),
    **dict.fromkeys(
        ["quote_new", "provider_status", "api_provider_status", "negotiated_new", "request_new"],
        ("isin", TRADERS | {"other_firm"}),
    ),
    **dict.fromkeys(["mass_cancel", "api_mass_cancel"], ("", SENDERS | {"other_firm"})),
    **dict.fromkeys(["negotiated_trades", "requests"], ("", ORDER_READERS | {"supervision_staff", "other_firm"})),
    **dict.fromkeys(
        ["api_quotes", "api_execution_requests", "api_negotiated_trades", "api_requests"],
        ("", ORDER_READERS | {"other_firm"}),
    ),
    "api_negotiated_trade": ("proposal", ORDER_READERS),
    **dict.fromkeys(["negotiated_confirm", "negotiated_end", "api_negotiated_confirm"], ("proposal", TRADERS)),
    "request": ("request", ORDER_READERS | {"supervision_staff"}),
    "api_request": ("request", ORDER_READERS),
    **dict.fromkeys(
        ["request_respond", "request_execute", "api_request_respond", "api_request_execute"], ("request", TRADERS)
    ),
    **dict.fromkeys(["contracts", "statements"], ("", BACK_OFFICES)),
}
POST_ONLY = {
    *("ticket", "blotter_cancel", "api_mass_cancel", "api_provider_status", "api_negotiated_confirm"),
    *("api_request_respond", "api_request_execute", "api_case_step", "api_cancel_list_remove", "api_notices"),
    *("api_breakdowns", "api_update-requests", "api_resignations", "api_short_code_uploads", "api_long_code"),
    *("api_deletion_call", "api_agent_suspend", "api_member_exclude", "api_member_postpone"),
}
# Writes that fewer people may make than may read.
API_WRITES = [
    *(("post", name, TRADERS | {"other_firm"}) for name in ["api_quotes", "api_negotiated_trades", "api_requests"]),
    ("post", "api_orders", SENDERS | {"other_firm"}),
    *(("post", f"api_{slug}", writers) for slug, writers in RECORD_WRITERS.items()),
    ("post", "api_short_codes", CODE_WRITERS),
    ("post", "api_deletions", ASKERS),
    ("delete", "api_short_code", CODE_WRITERS),
    ("delete", "api_negotiated_trade", TRADERS),
    ("delete", "api_request", TRADERS),
    ("patch", "api_order", TRADERS),
    ("delete", "api_order", TRADERS),
]
# The sign-in library's routes. Each acts only on its visitor's own account.
OPEN_ACCOUNT_ROUTES = {
    *("account_login", "account_logout", "account_inactive", "account_signup", "account_email_verification_sent"),
    *("account_confirm_email", "account_reset_password", "account_reset_password_done", "account_confirm_login_code"),
    *("account_reset_password_from_key", "account_reset_password_from_key_done", "mfa_authenticate"),
}
OWN_ACCOUNT_ROUTES = {
    *("account_reauthenticate", "account_email", "account_change_password", "account_set_password", "mfa_index"),
    *("mfa_reauthenticate", "mfa_activate_totp", "mfa_deactivate_totp", "mfa_view_recovery_codes"),
    *("mfa_generate_recovery_codes", "mfa_download_recovery_codes"),
    *("account_request_reauthentication_code", "account_confirm_reauthentication_code"),
}


def route_names(resolver):
    for entry in resolver.url_patterns:
        if not isinstance(entry, URLResolver):
            yield entry.name or str(entry.pattern)
        elif entry.app_name != "admin":
            yield from route_names(entry)


def test_every_route_is_in_the_table():
    assert set(route_names(get_resolver())) == set(ROUTES) | OPEN_ACCOUNT_ROUTES | OWN_ACCOUNT_ROUTES


def membership_records(firm, users, instrument):
    """One of each, and the two users who come with them."""
    desk, staff = Desk(firm), Desk(firm, users["membership_staff"])
    customer = Customer.objects.get(pk=desk.add("direct-access/", **access())["customer"])
    users["customer"] = make_user(Role.CUSTOMER, firm=customer)
    agent, declaration = name_agent(firm)
    agent.step(declaration, "countersign")
    users["agent"] = agent.user
    desk.add("cancel-list/", **listed(desk.user, code_of(firm)))
    desk.add("algorithms/", short_code=2, name="A")
    desk.add("customer-suspensions/", customer=customer.pk, reason="A test.")
    staff.add("responder-authorisations/", market="EXTRAMOT")
    later = {"market": "AIM", "since": "2026-04-01", "reason": "A test."}
    staff.add("measures/", kind="suspension", ground="settlement", **later)
    staff.add("close-outs/", isin=instrument.isin, side="buy", qty=100, **later)
    upload = check_upload("codes.csv", (FIXTURES / "short_codes.csv").read_bytes(), TABLES)
    return {slug: [firm.pk, kind.of(firm).latest("pk").pk] for slug, kind in KINDS.items()} | {
        "kind": [firm.pk, "people"],
        "record": [firm.pk, "people", KINDS["people"].of(firm).first().pk],
        "short_code": [firm.pk, register_code(firm, 1, "client").pk],
        "number": [firm.pk, 1],
        "upload": [firm.pk, upload_short_codes(firm, upload, actor=desk.user).pk],
        "deletion": [ask_for_deletion(scope="all", reason="A test.", actor=users["trader"]).pk],
        "message": [ConsobMessage.objects.create(subject="A message").pk],
        "customer": [customer.pk],
        "client": [declaration["id"]],
    }


@pytest.fixture
def world(sequencer):
    application, instrument = make_application("admitted"), make_instrument()
    firm, case = application.firm, application.case
    users = {role: make_user(role, firm=firm) for role in FIRM - {"applicant"}}
    users |= {role: make_user(role) for role in STAFF}
    users |= {
        "applicant": applicant_of(application),
        "issuer": make_user(Role.ISSUER, firm=Organisation.objects.create(name="An issuer")),
        "newcomer": make_user(),
        "other_firm": make_user(*FIRM, firm=make_member()),
    }
    upload = check_upload("list.csv", (FIXTURES / "instruments.csv").read_bytes(), TABLES)
    listing = upload_list(upload, ReadOptions("AIM"), actor=users["listing_staff"])
    order = {"client_id": "a", "instrument": instrument, "side": "buy", "type": "limit", "qty": 100, "price": 10}
    create_token(name="mine", days=1, actor=users["trader"])
    notice = Notice.objects.get()
    admit_to(firm, "EXTRAMOT")
    bond = {"instrument": make_instrument(market="EXTRAMOT"), "qty": 200_000, "actor": users["trader"]}
    proposal = negotiate(client_id="n", side="buy", counterparty=make_member("EXTRAMOT"), price=100, **bond).order
    request = request_quotes(client_id="r", **bond).order
    arguments = {
        "": [],
        "isin": [instrument.isin],
        "notice": [notice.year, notice.number],
        "token": [users["trader"].tokens.get().pk],
        "person": [users["trader"].pk],
        "invitation": [invite(email=users["newcomer"].email, roles=["trader"], actor=users["applicant"]).pk],
        "case": [case.reference],
        "document": [case.reference, case.documents.first().pk],
        "firm": [firm.pk],
        "membership": [firm.memberships.get(market="AIM").pk],
        "listing": [listing.case.reference],
        "row": [listing.case.reference, listing.rows.first().number],
        "order": [place_order(**order, actor=users["trader"]).order.pk],
        "step": [case.reference, "acknowledge"],
        "section": [case.reference, "requirements"],
        "proposal": [proposal.pk],
        "request": [request.pk],
    }
    arguments |= membership_records(firm, users, instrument)
    clients = {name: signed_in(user) for name, user in users.items()} | {"visitor": Client()}
    return SimpleNamespace(clients=clients, url=lambda name: reverse(name, args=arguments[ROUTES[name][0]]))


def is_denied(response):
    assert response.status_code < 500
    return response.status_code in (401, 403, 404) or "/login/" in response.headers.get("Location", "")


def admitted(world, method, url):
    send = {name: getattr(client, method) for name, client in world.clients.items()}
    return {name for name in send if not is_denied(send[name](url))}


def test_each_route_admits_exactly_its_roles(world):
    found = {name: admitted(world, "post" if name in POST_ONLY else "get", world.url(name)) for name in ROUTES}
    assert {
        name: found[name] ^ allowed for name, (_arguments, allowed) in ROUTES.items() if found[name] != allowed
    } == {}
    for method, name, allowed in API_WRITES:
        assert admitted(world, method, world.url(name)) == allowed, name
    for name in OWN_ACCOUNT_ROUTES:
        assert is_denied(world.clients["visitor"].get(reverse(name))), name


def test_whoever_may_not_open_a_page_may_not_post_to_it(world):
    for name, (_arguments, allowed) in ROUTES.items():
        for who in ALL - allowed:
            response = world.clients[who].post(world.url(name), {"reason": "None"})
            assert is_denied(response) or response.status_code == 405, (name, who)


def test_the_admin_is_for_staff_and_edits_nothing(world):
    assert admitted(world, "get", reverse("admin:index")) == STAFF
    for model in admin.site._registry:
        page = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert {"administrator"} <= admitted(world, "get", reverse(f"{page}_changelist")) <= STAFF, model
        administrator = world.clients["administrator"]
        assert administrator.get(reverse(f"{page}_add")).status_code == 403
        if row := model.objects.first():
            key = [admin.utils.quote(row.pk)]
            assert administrator.get(reverse(f"{page}_change", args=key)).status_code == 200, model
            assert administrator.post(reverse(f"{page}_change", args=key)).status_code == 403
            assert administrator.post(reverse(f"{page}_delete", args=key), {"post": "yes"}).status_code == 403


class ForgetfulPage(View):
    def get(self, request):
        return HttpResponse("secret")


class ForgetfulApi(APIView, ForgetfulPage):
    pass


def test_a_view_that_declares_no_access_admits_nobody(venue, settings):
    class Urls:
        urlpatterns = [
            *get_resolver().url_patterns,
            path("a/", ForgetfulPage.as_view()),
            path("b/", ForgetfulApi.as_view()),
        ]

    settings.ROOT_URLCONF = Urls
    client = signed_in(make_user(*STAFF_ROLES))
    assert [client.get(url).status_code for url in ("/a/", "/b/")] == [403, 403]


def test_a_fragment_request_without_a_sign_in_leaves_the_page(venue, client):
    response = client.get(
        "/trading/blotter/", headers={"HX-Request": "true", "HX-Current-URL": "http://testserver/trading/"}
    )
    assert response["HX-Redirect"] == "/accounts/login/?next=/trading/"


def test_a_real_venue_has_no_demo_routes(venue, client):
    assert [client.post("/demo/sign-in/trader/").status_code, client.get("/demo/mail/").status_code] == [404, 404]
