"""Every route against every kind of visitor. A route that is missing from the table fails the test."""

from datetime import date
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.contrib import admin
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, path, reverse
from django.views import View
from rest_framework.views import APIView

from instruments.demo import applying as issuing
from instruments.exits.proceedings import open_proceeding
from instruments.listing.loading import upload_list
from instruments.models import Guarantor, Issuer, Offer
from instruments.providers.ceasing import give_notice
from membership.deletions.actions import ask_for_deletion
from membership.models import Connector, ConsobMessage, Customer
from membership.records.kinds import KINDS
from membership.short_codes.uploads import upload_short_codes
from portal.accounts.actions import invite
from portal.accounts.roles import FIRM_ROLES, STAFF_ROLES, Role
from portal.accounts.tokens import create_token
from portal.casework.actions import open_case
from portal.casework.workflows import workflows
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, check_upload
from portal.notices.models import Notice
from portal.rulebook.markets import get_market
from settlement.balances.netting import net
from settlement.contracts.confirming import contract_of
from settlement.fees.invoicing import issue
from settlement.fees.pricing import drafts_for
from settlement.messages.exchange import send_messages
from settlement.models import Balance, CoverDuty, Message, Procedure, Reconciliation
from settlement.procedures.workflow import STEPS
from tests.access import admitted_of, is_denied
from tests.factories import (
    admit_to,
    applicant_of,
    code_of,
    make_application,
    make_instrument,
    make_issuer,
    make_member,
    make_user,
    new_isin,
    new_lei,
    register_code,
    signed_in,
)
from tests.membership.desk import Desk, access, listed, name_agent
from tests.support import FIXTURES, ROOT
from tests.trading.floor import Trader
from trading.control.forms import MEASURES as CONTROL_MEASURES
from trading.models import Trade
from trading.negotiated.actions import negotiate
from trading.orders.actions import place_order
from trading.replay.rehearsing import ask_for_rehearsal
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
SETTLERS = BACK_OFFICES - {"other_firm"}
BILLED = SETTLERS | {"applicant", "membership_staff"}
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

LISTERS = {"listing_staff"}
LISTING_READERS = STAFF - {"membership_staff"}
APPLICANTS = FILERS | {"issuer", "other_firm"}
CARETAKERS = LISTERS | {"issuer"}
CONTROL = {"supervision_staff"}
OVERSEERS = CONTROL | LISTERS | MEMBERSHIP
QUOTERS = TRADERS | {"compliance_officer", "other_firm"}
# Each of these is a page, and a route that takes the same form.
FORMS = {
    **{
        f"balance_{name}": ("balance", {"back_office"})
        for name in ("buy_in", "sell_out", "claim", "protection", "partial")
    },
    **dict.fromkeys(["balance_valuation", "balance_resend"], ("balance", CONTROL)),
    **{f"procedure_{name}": ("procedure", {"back_office"}) for name in STEPS if name != "allow_off_market"},
    "procedure_allow_off_market": ("procedure", CONTROL),
    **dict.fromkeys(["guarantee_suspension", "messages_upload"], ("", CONTROL)),
    **dict.fromkeys(["message_retry", "message_dismiss"], ("instruction", CONTROL)),
    "reconcile": ("", {"back_office", "other_firm"}),
    "cover_declare": ("cover", ORDER_READERS),
    "billing": ("", MEMBERSHIP),
    "invoice_credit": ("invoice", MEMBERSHIP),
    "rates_load": ("", MEASURES | {"administrator"}),
    "issuer_register": ("", {"newcomer"}),
    "connector_new": ("", MEMBERSHIP),
    "connector_change": ("connector", MEMBERSHIP),
    **dict.fromkeys(["issuer_edit", "guarantor_add"], ("issuer", CARETAKERS)),
    "guarantor_edit": ("guarantor", CARETAKERS),
    "issuer_file": ("accounts", CARETAKERS),
    "listing_start": ("", APPLICANTS),
    "listing_upload": ("", LISTERS),
    **dict.fromkeys(["listing_groups", "group_notice", "checklist"], ("market", LISTERS)),
    **{f"listing_{page}": ("draft", {"issuer"}) for page in ("questions", "load", "row_add", "sign")},
    **{f"listing_{page}": ("draft", CARETAKERS) for page in ("rows", "offer", "no_offer")},
    "listing_row": ("row", LISTERS),
    "listing_propose": ("listing", LISTERS),
    **dict.fromkeys(["listing_approve", "listing_send_back"], ("listing", {"approver"})),
    "proceeding_delist": ("proceeding", LISTERS),
    **{f"instrument_{page}": ("isin", LISTERS | {"supervision_staff"}) for page in ("suspend", "resume", "terms")},
    **{f"instrument_{page}": ("bond", LISTERS) for page in ("delist", "keep", "transfer", "takeover", "conclude")},
    **{f"instrument_{page}": ("bond", CARETAKERS) for page in ("knock_out", "request_delisting")},
    "instrument_file": ("coupon", CARETAKERS),
    **dict.fromkeys(["trade_cancel", "trade_correct"], ("trade", {"supervision_staff"})),
    "acceptance_cancel": ("order", TRADERS),
    **{f"control_{name}": ("", CONTROL) for name in CONTROL_MEASURES},
    "order_query": ("order", CONTROL),
    "suspended_trade_new": ("isin", TRADERS | {"other_firm"}),
    "waiver_new": ("", QUOTERS),
    **dict.fromkeys(["appointment_new", "cessation_new"], ("", APPLICANTS | {"specialist"})),
    "cessation_set": ("cessation", LISTERS | CONTROL),
    "parameter_change": ("parameter", OVERSEERS),
    "reference_way": ("market", OVERSEERS),
}

# Each route's arguments, by the name of a record in `world`, and who may reach it.
ROUTES = {
    **dict.fromkeys(["home", "health", "rulebook", "api_schema", "api_docs", "notices", "members"], ("", ALL)),
    "language": ("", ALL),
    **dict.fromkeys(["instruments", "api_instruments", "api_members", "first_screen", "prices"], ("", ALL)),
    **dict.fromkeys(["instrument", "api_instrument", "api_book", "screen"], ("isin", ALL)),
    **dict.fromkeys(["notice", "notice_pdf", "notice_annex", "api_market_notice"], ("notice", ALL)),
    **dict.fromkeys(["notices_feed", "api_market_notices", "calendar", "api_events", "api_offers"], ("", ALL)),
    **dict.fromkeys(["calculators", "instruments_report", "api_instruments_report"], ("", ALL)),
    **dict.fromkeys(["calculator", "api_calculator"], ("calculator", ALL)),
    **dict.fromkeys(["tokens", "token_create", "cases", "notifications", "notifications_read"], ("", USERS)),
    "token_revoke": ("token", {"trader"}),
    **dict.fromkeys(["people", "invite"], ("", {"applicant", "administrator", "other_firm", "issuer"})),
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
    **dict.fromkeys(["connectors", "api_connectors"], ("", FILERS | MEMBERSHIP_READERS | {"other_firm"})),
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
    **FORMS,
    **{f"api_{name}": entry for name, entry in FORMS.items()},
    "own_issuer": ("", {"issuer"}),
    "own_instruments": ("", APPLICANTS),
    "issuers": ("", LISTING_READERS),
    "api_issuers": ("", LISTING_READERS | {"issuer"}),
    "issuer": ("issuer", LISTING_READERS | {"issuer"}),
    "checklists": ("", LISTERS),
    **dict.fromkeys(["listing_template", "overdue_filings", "api_overdue_filings"], ("", APPLICANTS | LISTERS)),
    **dict.fromkeys(["filings", "api_filings"], ("", APPLICANTS | LISTING_READERS)),
    **dict.fromkeys(
        ["listing_preview", "api_listing", "api_listing_row_list"], ("draft", LISTING_READERS | {"issuer"})
    ),
    "trade": ("trade", ORDER_READERS | {"supervision_staff"}),
    "offer_order": ("bond", SENDERS | {"other_firm"}),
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
    **dict.fromkeys(["markets", "announcements", "providers", "api_providers"], ("", ALL)),
    **dict.fromkeys(["tape", "api_tape", "api_chart"], ("isin", ALL)),
    **dict.fromkeys(["whole_book", "api_whole_book"], ("isin", USERS - {"issuer", "newcomer", "agent"})),
    "pin": ("isin", USERS),
    "deals": ("isin", SENDERS | {"other_firm"}),
    **dict.fromkeys(["monitor", "presence_days", "presence_months"], ("", QUOTERS | OVERSEERS)),
    **dict.fromkeys(["api_presence_days", "api_presence_months"], ("", QUOTERS | OVERSEERS)),
    **dict.fromkeys(["quotes_enter", "quotes_move", "quotes_pull", "api_mass_quote"], ("", TRADERS | {"other_firm"})),
    **dict.fromkeys(["quote_step", "quote_pull"], ("isin", TRADERS | {"other_firm"})),
    "strategies": ("", OVERSEERS),
    "losing_providers": ("", LISTERS | CONTROL),
    **dict.fromkeys(["control", "past_book", "rehearsals", "rehearsal_new", "rehearsal_values"], ("", CONTROL)),
    "rehearsal": ("rehearsal", CONTROL),
    "api_strains": ("", CONTROL),
    **dict.fromkeys(["contracts", "statements", "api_contracts", "api_agents", "api_procedures"], ("", BACK_OFFICES)),
    **dict.fromkeys(
        ["settlement", "fails", "balances", "api_balances", "api_messages"], ("", BACK_OFFICES | {"agent"})
    ),
    **dict.fromkeys(["balance", "balance_contracts", "api_balance", "api_balance_contracts"], ("balance", SETTLERS)),
    **dict.fromkeys(["contract", "contract_pdf"], ("trade", SETTLERS)),
    **dict.fromkeys(["depository_message", "message_file"], ("instruction", SETTLERS)),
    "api_procedure": ("procedure", SETTLERS),
    "depository_messages": ("", CONTROL),
    **dict.fromkeys(["cover", "cover_declarations", "api_cover"], ("", BACK_OFFICES | TRADERS)),
    "reconcile_template": ("", {"back_office", "other_firm"}),
    **dict.fromkeys(["reconciliation", "api_reconciliation"], ("reconciliation", SETTLERS - CONTROL)),
    **dict.fromkeys(["invoices", "api_invoices"], ("", BILLED | {"issuer", "other_firm"})),
    **dict.fromkeys(["invoice", "invoice_pdf", "api_invoice"], ("invoice", BILLED)),
    **dict.fromkeys(["invoice_line", "api_invoice_line"], ("line", BILLED)),
    **dict.fromkeys(["price_list", "api_price_list", "rates", "api_rates"], ("", ALL)),
}
POST_ONLY = {
    *("ticket", "blotter_cancel", "api_mass_cancel", "api_provider_status", "api_negotiated_confirm"),
    *("api_request_respond", "api_request_execute", "api_case_step", "api_cancel_list_remove", "api_notices"),
    *("api_breakdowns", "api_update-requests", "api_resignations", "api_short_code_uploads", "api_long_code"),
    *("api_deletion_call", "api_agent_suspend", "api_member_exclude", "api_member_postpone"),
    *("pin", "api_mass_quote", "quote_step", "quote_pull"),
    *(f"api_{name}" for name in FORMS),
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
    names = list(route_names(get_resolver()))
    # These parts keep their own tables.
    parts = [table.parent.name for table in ROOT.glob("tests/*/routes.py")]
    listed = [*ROUTES, *(name for part in parts for name in import_module(f"tests.{part}.routes").ROUTES)]
    assert set(names) == set(listed) | OPEN_ACCOUNT_ROUTES | OWN_ACCOUNT_ROUTES
    assert [name for name in listed if names.count(name) > 1] == []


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
    company = Connector.objects.create(name="A Network", lei=new_lei(), accredited_on=date(2026, 1, 1))
    desk.add("connections/", company=company.pk, may_be_inspected=True)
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
        "connector": [company.pk],
        "client": [declaration["id"]],
    }


def instrument_records(firm, users):
    issuer, staff = Issuer.objects.get(), users["listing_staff"]
    upload = check_upload("list.csv", (FIXTURES / "instruments.csv").read_bytes(), TABLES)
    (listing,) = upload_list(upload, ReadOptions("AIM"), actor=staff)
    draft = issuing.draft("EXTRAMOT", [{"ISIN": new_isin(), "Name": "A bond"}], users["issuer"])
    days = dict.fromkeys(("first_day", "last_day", "settlement_date"), date(2026, 3, 9))
    offer = Offer.objects.create(market="EXTRAMOT", kind="takeover", qty=1000, price=100, dealer=firm, **days)
    bond = make_instrument(market="EXTRAMOT", issuer=issuer, offer=offer)
    guarantor = Guarantor.objects.create(issuer=issuer, name="A parent", lei=new_lei(), founded_on=date(2000, 1, 1))
    return {
        "issuer": [issuer.pk],
        "guarantor": [issuer.pk, guarantor.pk],
        "accounts": [issuer.pk, "annual_accounts"],
        "market": ["AIM"],
        "calculator": ["deadline"],
        "draft": [draft.case.reference],
        "listing": [listing.case.reference],
        "row": [listing.case.reference, listing.rows.first().number],
        "proceeding": [open_proceeding(bond, "request", "ExtraMOT 241.1", [], actor=users["issuer"]).case.reference],
        "bond": [bond.isin],
        "coupon": [bond.isin, "coupon"],
    }


def floor_records(firm, users):
    terms = {
        "firm": firm,
        "instruments": [make_instrument(specialist=firm)],
        "role": "specialist",
        "day": date(2026, 6, 1),
    }
    rehearsal = ask_for_rehearsal(get_market("AIM"), day=date(2026, 3, 2), values={}, actor=users["supervision_staff"])
    return {
        "cessation": [give_notice(**terms, actor=users["specialist"]).reference],
        "parameter": ["AIM", "price_limits"],
        "rehearsal": [rehearsal.pk],
    }


def settlement_records(firm, users):
    """The buy-in is closed, so each of its steps says so to whoever may take it."""
    trade, office = Trade.objects.get(), users["back_office"]
    net([contract_of(trade).terms])
    send_messages()
    balance, today = Balance.objects.get(), date(2026, 3, 2)
    case = open_case(workflows["buy_in"], title="A buy-in", summary="", parties=[firm], state="withdrawn", actor=office)
    dates = {"notice_day": today, "last_delivery": today, "executes_at": trade.executed_at, "is_live": False}
    figures = {"buyer": firm, "seller": balance.seller, "qty": 100, "amount": 1000, "settled_before": 0}
    Procedure.objects.create(case=case, kind="buy_in", balance=balance, sent_by=office, **dates, **figures)
    invoice = issue(firm, today, drafts_for(firm.pk, today.replace(day=1))[:1], actor=None)
    own = {"first_day": today, "last_day": today, "matched": 0, "break_count": 0}
    return {
        "balance": [balance.pk],
        "cover": [CoverDuty.objects.create(firm=firm, instrument=trade.instrument, rule="SeDeX 1401").pk],
        "instruction": [Message.objects.get().pk],
        "procedure": [case.reference],
        "reconciliation": [Reconciliation.objects.create(firm=firm, name="own.csv", made_by=office, **own).pk],
        "invoice": [invoice.number],
        "line": [invoice.number, invoice.lines.get().pk],
    }


@pytest.fixture
def world(sequencer):
    application, instrument = make_application("admitted"), make_instrument()
    firm, case = application.firm, application.case
    users = {role: make_user(role, firm=firm) for role in FIRM - {"applicant"}}
    users |= {role: make_user(role) for role in STAFF}
    users |= {
        "applicant": applicant_of(application),
        "issuer": make_issuer(),
        "newcomer": make_user(),
        "other_firm": make_user(*FIRM, firm=make_member()),
    }
    order = {"client_id": "a", "instrument": instrument, "side": "buy", "type": "limit", "qty": 200, "price": 10}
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
        "order": [place_order(**order, actor=users["trader"]).order.pk],
        "step": [case.reference, "acknowledge"],
        "section": [case.reference, "requirements"],
        "proposal": [proposal.pk],
        "request": [request.pk],
    }
    Trader(instrument.isin).order("s", "sell", 100, "10")
    arguments |= {"trade": [Trade.objects.get().pk]} | instrument_records(firm, users)
    arguments |= floor_records(firm, users)
    with transaction.atomic():
        arguments |= settlement_records(firm, users)
    arguments |= membership_records(firm, users, instrument)
    clients = {name: signed_in(user) for name, user in users.items()} | {"visitor": Client()}
    return SimpleNamespace(clients=clients, url=lambda name: reverse(name, args=arguments[ROUTES[name][0]]))


@pytest.fixture(autouse=True)
def no_menu(monkeypatch):
    """These tests ask for thousands of pages, and the menu is most of a refusal's cost."""
    monkeypatch.setattr("portal.web.navigation.menu_for", lambda request: [])


def admitted(world, method, url):
    return admitted_of(world.clients, method, url)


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
    assert {client.post(f"/demo/{page}/").status_code for page in ("sign-in/trader", "mail", "next-phase")} == {404}
