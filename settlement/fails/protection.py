"""Buyer protection: a buyer that is still owed securities has its seller make its choice for it (Sec.511)."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from portal.casework.actions import open_case
from portal.casework.models import Case
from portal.casework.workflows import Deadline, State, Transition, Workflow
from portal.language.phrases import compose, phrase
from portal.notifications.actions import notify
from portal.rulebook.currencies import round_cash
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from portal.web.facts import facts_of
from settlement.access import ACTORS, READERS, STAFF
from settlement.balances.instructing import owe
from settlement.balances.models import Balance
from settlement.fails.checks import check_failing, check_no_procedure, lock_as_party, parties_of
from settlement.fails.models import Protection, Withdrawal
from settlement.fails.withdrawing import withdraw

TERMS = ("event", "option", "qty", "isin", "new_qty", "cash", "cancels_original", "settlement_date")


def _check(balance: Balance, buyer: int | None, qty: int) -> None:
    rule = balance.terms.rules.articles["buyer_protection"]
    if parties_of(balance, rule)[0].pk != buyer or balance.cause == Balance.Cause.CASH:
        raise RuleViolation(rule, _("This is for a buyer that is owed securities, through no fault of its own."))
    check_failing(balance, rule)
    check_no_procedure(balance)
    if qty > (most := balance.owed_qty - balance.reserved_qty):
        raise RuleViolation(rule, _("Only %(most)s is still to be delivered.") % {"most": figures.quantity(most)})


@transaction.atomic
def ask_for_protection(balance: Balance, *, deadline: date, actor: User, **terms: Any) -> Protection:
    """`terms` are those of `TERMS`, and `deadline` is the last day on which the choice can be made."""
    lock_as_party(balance, actor)
    _check(balance, actor.organisation_id, terms["qty"])
    if deadline < clock.today():
        raise ValidationError({"deadline": _("This day has passed.")})
    if terms["settlement_date"] < deadline or not balance.terms.calendar.is_open(terms["settlement_date"]):
        raise ValidationError({"settlement_date": _("Give a settlement day that is not before the choice.")})
    if terms["cash"] != round_cash(terms["cash"], balance.terms.currency):
        raise ValidationError({"cash": _("It has more decimals than its currency.")})
    if asked := balance.protections.filter(case__closed_at=None).first():
        raise ValidationError(_("%(case)s is already under way for this balance.") % {"case": asked})
    rule = balance.terms.rules.articles["buyer_protection"]
    buyer, seller = parties_of(balance, rule)
    case = open_case(
        WORKFLOW,
        title=compose("{}: {}", balance.terms.instrument.symbol, terms["event"]),
        summary=phrase("Protection asked for"),
        parties=[buyer, seller],
        turn=seller,
        deadline=Deadline(deadline, rule),
        actor=actor,
    )
    notify(
        User.objects.with_role(STAFF), compose("{} {} {}", WORKFLOW.label, case, case.title), case.get_absolute_url()
    )
    return Protection.objects.create(case=case, balance=balance, buyer=buyer, seller=seller, **terms)


def _carry_out(case: Case, note: str, actor: User) -> None:
    """Where the result replaces the original, the buyer pays the original amount for it."""
    asked = Protection.objects.get(case=case)
    balance, amount = asked.balance, asked.cash
    lock_as_party(balance, actor)
    _check(balance, asked.buyer_id, asked.qty)
    day = max(asked.settlement_date, balance.terms.calendar.on_or_after(clock.today()))
    if asked.cancels_original:
        amount += withdraw(balance, Withdrawal.Kind.PROTECTION, asked.qty, day).original
    parties = {"payer": asked.buyer_id, "payee": asked.seller_id}
    asked.result = owe(
        f"protection/{asked.pk}",
        Balance.Kind.PROTECTION,
        balance,
        **parties,
        qty=asked.new_qty,
        isin=asked.isin,
        amount=amount,
        day=day,
    )
    asked.save()


def _is_seller(case: Case, user: User) -> bool:
    return bool(case.protection.seller_id == user.organisation_id)


def _page(case: Case, viewer: User) -> dict[str, Any]:
    return {"protection": case.protection, "facts": facts_of(case.protection, "buyer", "seller", *TERMS)}


WORKFLOW = Workflow(
    kind="buyer_protection",
    label=_("Buyer protection"),
    prefix="PRO",
    staff_roles=STAFF,
    party_roles=READERS,
    template="settlement/protection.html",
    context=_page,
    states={
        "asked": State(_("Asked"), _("The seller makes the choice, and confirms it here."), ACTORS),
        "instructed": State(_("Instructed"), tone="good"),
        "contested": State(_("Contested by the seller"), tone="bad"),
        "withdrawn": State(_("Withdrawn"), tone="quiet"),
    },
    transitions={
        "confirm": Transition(
            _("Confirm the choice"),
            _("The seller confirmed the choice"),
            ("asked",),
            "instructed",
            ACTORS,
            explanation=_("The result is instructed, and the original is cancelled if the result replaces it."),
            effect=_carry_out,
            applies=_is_seller,
        ),
        "contest": Transition(
            _("Contest it"),
            _("Contested"),
            ("asked",),
            "contested",
            ACTORS,
            is_main=False,
            needs_note=True,
            applies=_is_seller,
        ),
        "withdraw": Transition(
            _("Withdraw"),
            _("Withdrawn"),
            ("asked",),
            "withdrawn",
            ACTORS,
            is_main=False,
            applies=lambda case, user: not _is_seller(case, user),
        ),
    },
)
