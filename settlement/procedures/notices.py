"""The notice that starts a buy-in or a sell-out, and its passing on."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet, Sum
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.codes.models import Capacity
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import open_case
from portal.casework.queries import people_of_parties
from portal.casework.workflows import workflows
from portal.language.phrases import compose, phrase, worded
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from settlement.access import STAFF
from settlement.balances.models import Balance
from settlement.balances.queries import fills_of
from settlement.fails.cash_settlement import ending_of
from settlement.fails.checks import check_failing, check_no_procedure, lock_as_party, parties_of
from settlement.fails.following import follow
from settlement.fails.timetable import BUY_IN, Dates, Timetable
from settlement.procedures.agents import check_agent
from settlement.procedures.letters import file_notice
from settlement.procedures.models import Procedure
from settlement.procedures.steps import step
from trading.orders.models import Side


def _check_open_to_notice(balance: Balance, kind: str, firm: int | None) -> tuple[Firm, Firm]:
    """Gives the buyer and the seller."""
    articles, is_buy_in = balance.terms.rules.articles, kind == BUY_IN
    rule = articles[f"{kind}_start"]
    buyer, seller = parties_of(balance, rule)
    if firm != (buyer if is_buy_in else seller).pk:
        raise RuleViolation(rule, _("A buy-in is for the firm that is owed securities, and a sell-out for the other."))
    if balance.cause == (Balance.Cause.CASH if is_buy_in else Balance.Cause.SECURITIES):
        reason = _("The depository puts this fail down to your own side: %(cause)s.")
        raise RuleViolation(rule, reason % {"cause": balance.get_cause_display()})
    check_no_procedure(balance)
    if is_buy_in and (asked := balance.protections.filter(case__closed_at=None).first()):
        raise RuleViolation(rule, _("Wait for the answer to %(case)s, or withdraw it.") % {"case": asked})
    if (ending := ending_of(balance, None)) and ending.has_come:
        raise RuleViolation(ending.rule, _("It is too late: this balance is being settled in cash."))
    return buyer, seller


def check_notice(balance: Balance, kind: str, firm: int | None) -> Dates:
    """Gives the dates of a notice that is sent now."""
    _check_open_to_notice(balance, kind, firm)
    return Timetable.of(balance.terms).dates(kind, clock.now())


def _open(
    balance: Balance,
    kind: str,
    qty: int,
    dates: Dates,
    agent: Firm | None,
    parent: Procedure | None,
    note: str,
    actor: User,
) -> Procedure:
    buyer, seller = _check_open_to_notice(balance, kind, actor.organisation_id)
    title = phrase("%(qty)s %(symbol)s from %(seller)s to %(buyer)s") % {
        "qty": worded(figures.quantity, qty),
        "symbol": balance.terms.instrument.symbol,
        "seller": seller.name[:100],
        "buyer": buyer.name[:100],
    }
    summary = phrase("Notice passed on") if parent else phrase("Notice sent")
    case = open_case(
        workflows[kind],
        title=title,
        summary=summary,
        parties=filter(None, [buyer, seller, agent]),
        note=note,
        state="appointing" if agent else "waiting",
        turn=agent or seller,
        actor=actor,
    )
    procedure = Procedure.objects.create(
        case=case,
        kind=kind,
        balance=balance,
        parent=parent,
        buyer=buyer,
        seller=seller,
        qty=qty,
        amount=balance.sign * balance.share_of(qty),
        settled_before=balance.settled_qty,
        sent_by=actor,
        **vars(dates),
    )
    if agent:
        procedure.mandates.create(firm=agent, starts_on=clock.today())
    file_notice(procedure, actor=actor)
    told = people_of_parties(case).filter(organisation=procedure.defaulter) if agent else []
    text = compose("{} {} {}: {}", case.workflow.label, case, title, summary)
    notify([*told, *User.objects.with_role(STAFF)], text, case.get_absolute_url())
    return procedure


@transaction.atomic
def send_notice(balance: Balance, kind: str, *, agent: Firm, note: str = "", actor: User) -> Procedure:
    """For all that is still owed."""
    lock_as_party(balance, actor)
    dates = check_notice(balance, kind, actor.organisation_id)
    check_agent(balance, kind, agent)
    procedure = _open(balance, kind, balance.owed_qty, dates, agent, None, note, actor)
    follow(balance)
    return procedure


def sources_for(procedure: Procedure) -> QuerySet[Balance]:
    """The balances under which its seller is itself owed these securities."""
    seller, terms = procedure.seller_id, procedure.balance.terms
    return Balance.objects.filter(
        Q(buyer=seller, qty__gt=0) | Q(seller=seller, qty__lt=0),
        kind=Balance.Kind.CONTRACTS,
        is_open=True,
        terms__instrument=terms.instrument,
        terms__market=terms.market,
    ).order_by("settlement_date", "pk")


def passable_qty(procedure: Procedure) -> int:
    """What its seller sold for its own account, and has not passed on yet."""
    sold = fills_of(procedure.balance, procedure.seller_id).filter(side=Side.SELL, trade__is_cancelled=False)
    own = sold.exclude(order__capacity=Capacity.CLIENT).aggregate(qty=Sum("trade__qty", default=0))["qty"]
    if not own:
        reason = _("Only a sale for the firm's own account can be passed on.")
        raise RuleViolation(procedure.balance.terms.rules.articles["pass_on"], reason)
    passed = sum(each.remaining_qty for each in procedure.live_children())
    return int(max(min(own, procedure.remaining_qty) - passed, 0))


@transaction.atomic
def pass_on(procedure: Procedure, *, source: Balance, qty: int | None = None, note: str = "", actor: User) -> Procedure:
    """The next seller takes the same dates. With no quantity, it is for as much as can be."""
    with step(procedure, "pass_on", actor=actor):
        lock_as_party(source, actor)
        rule, most = procedure.balance.terms.rules.articles["pass_on"], min(passable_qty(procedure), source.owed_qty)
        if not sources_for(procedure).filter(pk=source.pk).exists():
            raise RuleViolation(rule, _("Your firm is not owed this instrument under that balance."))
        check_failing(source, rule)
        seller = parties_of(source, rule)[1]
        if any(seller in (each.buyer, each.seller) for each in procedure.lineage()):
            reason = _("%(firm)s is already in this chain, which would then loop.")
            raise RuleViolation(rule, reason % {"firm": seller})
        if not 0 < (qty or most) <= most:
            raise ValidationError({"qty": _("At most %(most)s can be passed on.") % {"most": figures.quantity(most)}})
        dates = Dates(procedure.notice_day, procedure.last_delivery, procedure.executes_at)
        return _open(source, BUY_IN, qty or most, dates, None, procedure, note, actor)


def dates_in_words(dates: Dates) -> str:
    text = _("Sent now, it counts as sent on %(notice)s. The last day to deliver is %(last)s.")
    return text % {"notice": date_format(dates.notice_day), "last": date_format(dates.last_delivery)}
