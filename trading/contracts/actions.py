from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.outbox.events import publish
from portal.rulebook.refusal import RuleViolation
from trading.contracts.events import AmendmentOrdered
from trading.orders.models import Trade


def check_unsettled(trade: Trade, rule: str) -> None:
    if trade.settlement_date < clock.today():
        problem = _("Trade %(number)d was due to settle on %(day)s, and can no longer be changed.")
        raise RuleViolation(rule, problem % {"number": trade.pk, "day": date_format(trade.settlement_date)})


@transaction.atomic
def amend_contract(trade: Trade, *, price: Decimal | None = None, reason: str, actor: User) -> None:
    """With no price, cancel it. The journal keeps the contract as it was made, and this after it."""
    require_role(actor, Role.SUPERVISION_STAFF)
    trade.refresh_from_db()
    articles = trade.instrument.rules.articles
    rule = articles["cancellation" if price is None else "correction"]
    if trade.is_cancelled:
        raise ValidationError(_("The contract is already cancelled. Nothing was changed."))
    if trade.kind == Trade.Kind.DISTRIBUTION:
        raise RuleViolation(articles["distribution"], _("A distribution's contracts stand, unless the issue fails."))
    if price is not None and trade.kind in (Trade.Kind.TAKEOVER, Trade.Kind.EXCHANGE):
        raise RuleViolation(articles["takeover"], _("Its price is the one that the bidder has set."))
    if price == trade.price:
        raise ValidationError({"price": _("That is already its price.")})
    check_unsettled(trade, rule)
    record("contract.amended", trade, actor=actor, before=trade.price, after=price, rule=rule, reason=reason)
    publish([AmendmentOrdered(trade.pk, price, rule, reason)], actor=actor)
