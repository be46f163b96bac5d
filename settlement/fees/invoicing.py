"""Monthly invoices. Staff order a month's, and a job issues them one by one."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Min
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from instruments.models import Instrument
from membership.models import Membership
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import Organisation, User
from portal.audit.actions import record
from portal.jobs import run_after_commit
from portal.language.phrases import compose, joined, phrase, worded
from portal.models import Counter
from portal.notifications.actions import notify
from portal.rates.queries import MissingRate
from portal.rulebook.markets import get_market
from portal.rulebook.time_limits import add_months
from portal.web.actions import refusal_text
from settlement.fees.models import Billing, CallIn, Invoice
from settlement.fees.pricing import (
    Draft,
    drafts_for,
    fills_in,
    last_day_of,
    listed_in,
    memberships_in,
    unbilled_charges,
)
from settlement.fees.queries import BILLERS, PAYERS
from settlement.locking import lock_balances
from trading.orders.models import MarketDay

JOB = "issue_invoices"


def unbilled_months() -> list[date]:
    """Those that have ended, from the venue's first member or instrument on."""
    firsts = (Membership.objects.aggregate(day=Min("starts_on")), Instrument.objects.aggregate(day=Min("first_day")))
    month = min((each["day"] for each in firsts if each["day"]), default=clock.today()).replace(day=1)
    ordered, months = set(Billing.objects.values_list("month", flat=True)), []
    while last_day_of(month) < clock.today():
        months += [] if month in ordered else [month]
        month = add_months(month, 1)
    return months


@transaction.atomic
def order_billing(month: date, *, actor: User) -> Billing:
    require_role(actor, *BILLERS)
    lock_balances()
    if month not in unbilled_months():
        raise ValidationError({"month": _("Choose a month that has ended, and has not been invoiced.")})
    billing = Billing.objects.create(month=month, ordered_by=actor)
    record("billing.ordered", billing, actor=actor)
    run_after_commit(JOB)
    return billing


def _addressee(customer: Organisation) -> str:
    party: Any = getattr(customer, "firm", None) or getattr(customer, "issuer", None)
    lei = getattr(party, "lei", "")
    return "\n".join(filter(None, [customer.name, getattr(party, "address", ""), lei and f"LEI {lei}"]))


def issue(customer: Organisation, month: date, drafts: Sequence[Draft], *, actor: User | None, **facts: Any) -> Invoice:
    """Its number is drawn in the transaction that stores it, so a failure leaves no gap."""
    series = f"{'CN' if facts.get('corrects') else 'INV'}-{clock.today().year}"
    invoice = Invoice.objects.create(
        number=f"{series}-{Counter.next(series):05d}",
        customer=customer,
        addressee=_addressee(customer),
        month=month,
        total=sum(each.line.amount for each in drafts),
        has_placeholders=any(each.is_placeholder for each in drafts),
        **facts,
    )
    for draft in drafts:
        draft.line.invoice = invoice
        draft.line.save()
        if draft.write_items:
            draft.write_items(draft.line)
    record("invoice.issued", invoice, actor=actor, customer=customer.pk, total=invoice.total)
    text = phrase("%(invoice)s for %(month)s: %(total)s euro.")
    text %= {"invoice": invoice, "month": worded(invoice.get_month_display), "total": invoice.total}
    notify(User.objects.with_role(PAYERS, [customer]), text, invoice.get_absolute_url())
    return invoice


def _customers(month: date) -> list[int]:
    payers = listed_in(month).annotate(payer=Coalesce("issuer", "applicant"))
    found = {
        *memberships_in(month).values_list("firm", flat=True),
        *fills_in(month).order_by().values_list("firm", flat=True).distinct(),
        *payers.order_by().values_list("payer", flat=True).distinct(),
        *unbilled_charges(month).values_list("customer", flat=True),
    }
    return sorted(filter(None, found))


def _is_invoiced(customer: int, month: date) -> bool:
    return Invoice.objects.filter(customer=customer, month=month, corrects=None, is_early=False).exists()


@transaction.atomic
def _invoice_early(call: CallIn) -> None:
    """One invoice for each month that has something left to bill, with the present month as far as it has gone."""
    lock_balances()
    if not CallIn.objects.filter(pk=call.pk, is_done=False).update(is_done=True, problem=""):
        return
    ordered = Billing.objects.filter(is_done=False).values_list("month", flat=True)
    reason = phrase("All that is owed to the venue falls due at once (%(rule)s).") % {"rule": call.rule}
    for month in sorted({*unbilled_months(), *ordered, call.day.replace(day=1)}):
        if not _is_invoiced(call.customer_id, month) and (drafts := drafts_for(call.customer_id, month)):
            issue(call.customer, month, drafts, due_on=clock.today(), is_early=True, reason=reason, actor=None)


@transaction.atomic
def _invoice(customer: int, billing: Billing) -> None:
    lock_balances()
    month = billing.month
    if _is_invoiced(customer, month):
        return
    if drafts := drafts_for(customer, month):
        terms = [get_market(each.line.market).time_limit("payment_term", on=clock.today()) for each in drafts]
        due_on = max(each.ends(clock.today()) for each in terms)
        issue(Organisation.objects.get(pk=customer), month, drafts, due_on=due_on, actor=billing.ordered_by)


def issue_invoices() -> None:
    """A customer that lacks an exchange rate waits for it, and holds no other back."""
    for call in CallIn.objects.filter(is_done=False):
        try:
            _invoice_early(call)
        except MissingRate as error:
            CallIn.objects.filter(pk=call.pk).update(problem=worded(refusal_text, error))
    for billing in Billing.objects.filter(is_done=False).order_by("month"):
        if MarketDay.objects.filter(day__lte=last_day_of(billing.month), close=None).exists():
            continue
        problems = []
        for customer in _customers(billing.month):
            try:
                _invoice(customer, billing)
            except MissingRate as error:
                problems.append(compose("{}: {}", Organisation.objects.get(pk=customer), worded(refusal_text, error)))
        Billing.objects.filter(pk=billing.pk).update(problems=joined("\n", problems), is_done=not problems)
