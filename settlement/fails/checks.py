"""What every step on a failing balance checks first."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.models import Firm
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.rulebook.refusal import RuleViolation
from settlement.access import ACTORS
from settlement.balances.models import Balance
from settlement.locking import lock_balances


def lock_as_party(balance: Balance, actor: User) -> None:
    """Lock it, and bring it up to date."""
    require_role(actor, *ACTORS)
    if actor.organisation_id not in (balance.buyer_id, balance.seller_id):
        raise PermissionDenied
    lock_balances()
    balance.refresh_from_db()


def check_bilateral(balance: Balance) -> None:
    if balance.terms.is_guaranteed:
        reason = _("This balance is guaranteed, so the central counterparty's own rules apply.")
        raise RuleViolation(balance.terms.rules.articles["guaranteed_fails"], reason)


def parties_of(balance: Balance, rule: str) -> tuple[Firm, Firm]:
    """Who is owed securities under contracts, and who owes them."""
    check_bilateral(balance)
    if not balance.is_open:
        raise ValidationError(_("Nothing is left to settle. Nothing was changed."))
    if balance.kind != Balance.Kind.CONTRACTS or not balance.open_qty:
        raise RuleViolation(rule, _("This is only for securities that are owed under the market's contracts."))
    if balance.terms.is_held:
        raise ValidationError(_("It has not been instructed: its coupon is yet to be filed."))
    assert balance.receiver is not None
    assert balance.deliverer is not None
    return balance.receiver, balance.deliverer


def check_failing(balance: Balance, rule: str) -> None:
    if not balance.is_failing:
        reason = _("It has not failed. If it does not settle, this can be done from %(day)s.")
        raise RuleViolation(rule, reason % {"day": date_format(balance.terms.day_after(balance.settlement_date))})


def check_no_procedure(balance: Balance) -> None:
    if other := balance.procedures.filter(is_live=True).first():
        raise ValidationError(_("%(case)s is already under way for this balance.") % {"case": other})
