"""A sponsored customer trades only while it, its sponsor and its sponsor's drop copy are connected (AIM Sec.145.6)."""

from django.db.models import Q, QuerySet

from membership.models import CustomerSuspension, DirectAccess
from membership.queries import people_to_tell
from membership.records.actions import begin
from portal import clock
from portal.language.phrases import Phrase, compose, phrase
from portal.notifications.actions import notify
from portal.rulebook.markets import get_market
from trading.fix.models import CONNECTED, FixSession

Kind = FixSession.Kind


def _own_sessions(session: FixSession) -> QuerySet[FixSession]:
    return FixSession.objects.filter(firm=session.firm_id, market=session.market, kind=Kind.TRADING, customer=None)


def _monitors(session: FixSession, customer_id: int | None) -> QuerySet[FixSession]:
    copies = FixSession.objects.filter(firm=session.firm_id, market=session.market, kind=Kind.DROP_COPY)
    return copies.filter(Q(customer=None) | Q(customer=customer_id))


def missing_cover(session: FixSession) -> str:
    """Why a sponsored customer's session cannot log on yet, if it cannot."""
    if not _monitors(session, session.customer_id).filter(CONNECTED).exists():
        return "The sponsor's drop copy must be connected first"
    own = _own_sessions(session).filter(is_enabled=True)
    if own.exists() and not own.filter(CONNECTED).exists():
        return "One of the sponsor's own trading sessions must be connected first"
    return ""


def stop_uncovered(ended: FixSession) -> None:
    """Suspend each sponsored customer that a disconnection leaves uncovered, which cancels its orders.

    Part of the transaction that records the disconnection.
    """
    today = clock.today()
    sponsored = DirectAccess.objects.on(today).filter(firm=ended.firm_id, market=ended.market).exclude(access_code="")
    if ended.customer_id:
        sponsored = sponsored.filter(customer=ended.customer_id)
    if ended.kind == Kind.CONFORMANCE or not sponsored.exists():
        return
    # Two sessions that end at once then take turns, and the second sees that it was the last.
    ended.firm.lock()
    for access in sponsored.exclude(customer__in=CustomerSuspension.objects.on(today).values("customer")):
        if cause := _cause(ended, access):
            rule = get_market(ended.market).articles["customer_suspension"]
            reason = compose("{} ({})", cause % {"session": ended}, rule)
            begin(
                CustomerSuspension(firm=ended.firm, customer=access.customer, since=today, reason=reason),
                actor=ended.actor,
            )
            text = phrase("%(customer)s is suspended, and its orders are cancelled: %(reason)s")
            facts = {"customer": access.customer, "reason": reason}
            notify(people_to_tell(ended.firm), text % facts, access.customer.get_absolute_url())


def _cause(ended: FixSession, access: DirectAccess) -> Phrase | None:
    if ended.kind == Kind.DROP_COPY:
        is_watched = _monitors(ended, access.customer_id).filter(CONNECTED).exists()
        return None if is_watched else phrase("The sponsor's drop copy, %(session)s, was disconnected")
    if ended.customer_id:
        return phrase("The customer's FIX session, %(session)s, was disconnected")
    is_connected = _own_sessions(ended).filter(CONNECTED).exists()
    return None if is_connected else phrase("The sponsor's last trading session, %(session)s, was disconnected")
