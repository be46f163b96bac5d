"""What settlement needs of a person today."""

from collections.abc import Iterator

from django.db.models import Count, F, Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.registry import Task
from settlement.access import ACTORS, STAFF
from settlement.balances.models import Balance
from settlement.balances.queries import balances_for, with_status
from settlement.cover.queries import DECLARERS, duties_for, with_totals
from settlement.fails.actions import unvalued_ending
from settlement.fails.following import ended_balances
from settlement.fees.invoicing import unbilled_months
from settlement.fees.queries import BILLERS
from settlement.models import Billing, CallIn, DayTerms, Message

MOST_OF_A_KIND = 10


def back_office_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*ACTORS, Role.SETTLEMENT_AGENT):
        return
    balances = balances_for(user)
    if count := with_status(balances, "failing").count():
        title = _("Balances that are failing: %(count)d") % {"count": count}
        yield Task(title, _("Each shows what can be done about it, and from when."), reverse("fails"))
    for day, count in with_status(balances, "due").order_by().values_list("settlement_date").annotate(Count("pk")):
        title = _("Balances to settle: %(count)d") % {"count": count}
        yield Task(
            title, _("Check them against your own records."), f"{reverse('balances')}?status=due&settles={day}", day
        )


def cover_tasks(user: User) -> Iterator[Task]:
    duties = duties_for(user).filter(ended_at=None)
    if user.has_role(*STAFF):
        if count := with_totals(duties).filter(Q(sold_qty__gt=F("covered_qty"))).count():
            title = _("Failing sellers that have sold more than they declared cover for: %(count)d") % {"count": count}
            yield Task(title, _("Ask each how it will settle."), f"{reverse('cover')}?only=uncovered")
    elif user.has_role(*DECLARERS):
        for duty in duties[:MOST_OF_A_KIND]:
            title = _("New sales of %(symbol)s need cover") % {"symbol": duty.instrument.symbol}
            detail = _("Your firm is failing to deliver it. Declare the cover before you sell more.")
            yield Task(title, detail, duty.declaration_url, rule=duty.rule)


def supervision_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*STAFF):
        return
    if count := Message.objects.filter(status=Message.Status.SET_ASIDE).count():
        title = _("Depository messages set aside: %(count)d") % {"count": count}
        yield Task(title, _("Try each again, or dismiss it."), f"{reverse('depository_messages')}?status=set_aside")
    if count := with_status(Balance.objects.all(), "stopped").count():
        title = _("Instructions that the depository has stopped: %(count)d") % {"count": count}
        yield Task(title, _("Find the cause, and send each again."), f"{reverse('balances')}?status=stopped")
    for terms in DayTerms.objects.filter(is_held=True).select_related("instrument")[:MOST_OF_A_KIND]:
        title = _("Contracts in %(symbol)s wait for its coupon") % {"symbol": terms.instrument.symbol}
        detail = _("They are instructed once the issuer, or listing staff, have filed it.")
        yield Task(title, detail, terms.instrument.get_absolute_url(), terms.settlement_date)
    for balance in ended_balances().filter(reserved_qty__gt=0)[:MOST_OF_A_KIND]:
        if ending := unvalued_ending(balance):
            title = _("%(balance)s needs a price for its cash settlement") % {"balance": balance}
            yield Task(title, balance.terms.instrument.name, balance.get_absolute_url(), ending.day, ending.rule)


def billing_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*BILLERS):
        return
    for month in unbilled_months()[:MOST_OF_A_KIND]:
        title = _("Invoice %(month)s") % {"month": date_format(month, "F Y")}
        yield Task(title, _("The month has ended."), reverse("billing"))
    for billing in Billing.objects.filter(is_done=False).exclude(problems=""):
        title = _("Invoices for %(month)s wait for exchange rates") % {"month": billing}
        yield Task(title, billing.problems.partition("\n")[0], reverse("rates_load"))
    for call in CallIn.objects.filter(is_done=False).exclude(problem="").select_related("customer"):
        title = _("Invoices for %(customer)s wait for exchange rates") % {"customer": call.customer}
        yield Task(title, call.problem, reverse("rates_load"), call.day, call.rule)
