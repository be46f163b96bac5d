"""How membership reaches the engine, and what it asks of trading."""

from typing import Protocol

from membership.models import Membership
from portal.accounts.models import User
from portal.outbox.events import Event, publish
from portal.registry import Port


class MembershipChanged(Event, frozen=True):
    firm: int
    market: str
    access_codes: list[str]
    suspended_under: str


class RestingOrders(Protocol):
    def count(self, *, firm: int | None = None, market: str | None = None, isin: str | None = None) -> int: ...


resting_orders: Port[RestingOrders] = Port()


def tell_engine(membership: Membership, *, actor: User) -> None:
    codes = [code.code for code in membership.codes.all()]
    event = MembershipChanged(membership.firm_id, membership.market, codes, membership.suspended_under)
    membership.last_event = publish([event], actor=actor)
    membership.save()
