"""Claims for what the issuer paid during a fail (Sec.511), and staff's price for a cash settlement."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase, worded
from portal.notifications.actions import notify
from portal.rulebook.refusal import RuleViolation
from settlement.access import ACTORS, STAFF
from settlement.balances.instructing import owe
from settlement.balances.models import Balance, sign_of
from settlement.fails.cash_settlement import Ending, ending_of, value_at
from settlement.fails.checks import check_bilateral, lock_as_party
from settlement.fails.following import follow
from settlement.fails.income import REPAYMENT, claimable, new_claim
from settlement.fails.models import Claim, Valuation, Withdrawal
from settlement.fails.withdrawing import withdraw
from settlement.locking import lock_balances


def claimant_of(balance: Balance) -> int | None:
    firm: int | None = balance.buyer_id if balance.qty > 0 else balance.seller_id
    return firm


@transaction.atomic
def make_claim(balance: Balance, *, payment: str, way: str, actor: User) -> Claim:
    """`payment` is the key of one of the issuer's. The buyer says whether the settlement system has dealt with it."""
    lock_as_party(balance, actor)
    check_bilateral(balance)
    terms, rule = balance.terms, balance.terms.rules.articles["claims"]
    due = next((each for each in claimable(balance) if each.payment.key == payment), None)
    if due is None or claimant_of(balance) != actor.organisation_id:
        raise RuleViolation(rule, _("Your firm has nothing to claim for this payment, or has claimed it already."))
    claim, day = new_claim(balance, due, way), max(due.payment.paid_on, terms.day_after(clock.today()))
    claim.save()
    payee, payer = (balance.buyer_id or 0, balance.seller_id or 0)[:: sign_of(balance.qty)]
    if way == Claim.Way.INSTRUCTED:
        claim.payment = owe(
            f"claim/{claim.pk}", Balance.Kind.CLAIM, balance, payer=payer, payee=payee, amount=due.amount, day=day
        )
        claim.save()
    if due.payment.kind == REPAYMENT and (repaid := min(int(due.amount), sign_of(balance.qty) * balance.open_qty)) > 0:
        withdraw(balance, Withdrawal.Kind.REPAYMENT, repaid, day, amount=Decimal())
        follow(balance)
    record("claim.made", claim, actor=actor, qty=claim.qty, amount=claim.amount, way=way)
    text = phrase("%(balance)s: the buyer claims %(amount)s %(currency)s (%(rule)s). %(what)s: %(way)s.")
    facts = {"balance": balance, "amount": due.amount, "currency": terms.currency, "rule": rule}
    facts |= {"what": worded(lambda: due.label), "way": worded(claim.get_way_display)}
    notify(User.objects.with_role(ACTORS, [payer]), text % facts, balance.get_absolute_url())
    return claim


def unvalued_ending(balance: Balance) -> Ending | None:
    """One that has come, and for which there is no price."""
    ending = ending_of(balance, balance.procedures.filter(is_live=True).first())
    return ending if ending and ending.has_come and value_at(balance, ending) is None else None


@transaction.atomic
def set_valuation(balance: Balance, *, price: Decimal, reason: str, actor: User) -> None:
    """It serves every fail in the instrument that ends on that day."""
    require_role(actor, *STAFF)
    lock_balances()
    balance.refresh_from_db()
    if (ending := unvalued_ending(balance)) is None:
        raise ValidationError(_("It does not wait for a price. Nothing was changed."))
    facts = {"instrument": balance.terms.instrument, "day": ending.day, "price": price, "reason": reason}
    record("valuation.set", Valuation.objects.create(**facts, set_by=actor), actor=actor, price=price, reason=reason)
    follow(balance)
