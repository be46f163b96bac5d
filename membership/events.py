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
    self_match_codes: tuple[str, ...] = ()
    answers_requests: bool = False


class RestingOrders(Protocol):
    def count(self, *, firm: int | None = None, market: str | None = None, isin: str | None = None) -> int: ...


resting_orders: Port[RestingOrders] = Port()


def tell_engine(membership: Membership, *, actor: User) -> None:
    codes = list(membership.codes.all())
    event = MembershipChanged(
        firm=membership.firm_id,
        market=membership.market,
        access_codes=[each.code for each in codes],
        suspended_under=membership.suspended_under,
        self_match_codes=tuple(each.code for each in codes if each.prevents_self_match),
        answers_requests=membership.answers_requests,
    )
    membership.last_event = publish([event], actor=actor)
    membership.save()
