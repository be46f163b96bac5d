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
from portal.casework.workflows import Deadline
from portal.database import lock_until_commit
from portal.outbox.events import Event, publish
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import TimeLimit
from trading.contracts.announcing import tell_market
from trading.contracts.events import AmendmentOrdered, RemedyOrdered
from trading.contracts.models import Correction, Way
from trading.contracts.prices import check_price
from trading.orders.models import Trade


def check_unsettled(trade: Trade, rule: str) -> None:
    if trade.settlement_date < clock.today():
        problem = _("Trade %(number)d was due to settle on %(day)s, and can no longer be changed.")
        raise RuleViolation(rule, problem % {"number": trade.pk, "day": date_format(trade.settlement_date)})


def is_guaranteed(trade: Trade) -> bool:
    instrument = trade.instrument
    clears = instrument.rules.option("clearing", on=trade.trade_date, variant=instrument.instrument_class)
    return instrument.is_guaranteed and bool(clears)


def last_day_for(trade: Trade) -> Deadline:
    """On which it can be corrected (AIM 6020.2)."""
    market, day = trade.instrument.rules, trade.trade_date
    window = market.parameter("error_window", on=day, variant="guaranteed" if is_guaranteed(trade) else "")
    return Deadline(TimeLimit(window.rule, market.calendar, **window.value).ends(day), window.rule)


def check_correctable(trade: Trade) -> None:
    articles, last = trade.instrument.rules.articles, last_day_for(trade)
    facts = {"number": trade.pk, "day": date_format(last.day)}
    if trade.kind == Trade.Kind.DISTRIBUTION:
        raise RuleViolation(articles["distribution"], _("A distribution's contracts stand, unless the issue fails."))
    if trade.is_cancelled:
        raise RuleViolation(articles["error_measures"], _("Trade %(number)d is already cancelled.") % facts)
    if hasattr(trade, "correction") or trade.kind in Trade.TRADES_BACK:
        problem = _("Trade %(number)d has been corrected already, or is itself a correction. There is no second one.")
        raise RuleViolation(articles["error_measures"], problem % facts)
    if clock.today() > last.day:
        raise RuleViolation(last.rule, _("The last day to correct trade %(number)d was %(day)s.") % facts)
    check_unsettled(trade, last.rule)


def lock_corrections() -> None:
    """Take it before the outbox's lock, and before reading what has been corrected."""
    lock_until_commit("corrections")


def correction_of(trade: Trade, way: str, *, qty: int, price: Decimal | None, reason: str, actor: User) -> Event:
    """Part of another action, which holds the lock and then publishes this."""
    check_correctable(trade)
    articles = trade.instrument.rules.articles
    if way != Way.CANCELLATION and trade.kind in (Trade.Kind.TAKEOVER, Trade.Kind.EXCHANGE):
        raise RuleViolation(articles["takeover"], _("Its price is the one that the bidder has set."))
    if way in (Way.CORRECTION, Way.CASH_ADJUSTMENT) and price == trade.price:
        raise ValidationError({"price": _("Trade %(number)d already has that price.") % {"number": trade.pk}})
    Correction.objects.create(trade=trade, way=way, ordered_by=actor)
    rule = articles[way]
    record("contract.amended", trade, actor=actor, way=way, before=trade.price, after=price, rule=rule, reason=reason)
    if way in (Way.CANCELLATION, Way.CORRECTION):
        return AmendmentOrdered(trade.pk, price, rule, reason)
    return RemedyOrdered(trade.pk, way, qty, price or trade.price, rule, reason)


@transaction.atomic
def amend_contract(trade: Trade, *, price: Decimal | None = None, reason: str, actor: User) -> None:
    """On the venue's own authority. With no price, cancel it. The journal keeps the contract as it was made."""
    require_role(actor, Role.SUPERVISION_STAFF)
    lock_corrections()
    trade.refresh_from_db()
    way = Way.CANCELLATION if price is None else Way.CORRECTION
    event = correction_of(trade, way, qty=trade.qty, price=price, reason=reason, actor=actor)
    if price is not None:
        check_price(trade.instrument, price)
    tell_market([(trade, trade.qty)], way, price, actor=actor)
    publish([event], actor=actor)
