"""How membership reaches the engine, and what it asks of trading."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, Protocol

import msgspec

from portal.outbox.events import Event
from portal.registry import Port


class OrderLimits(msgspec.Struct, frozen=True, omit_defaults=True):
    rule: str
    most_qty: int | None = None
    most_value: int | None = None
    most_per_second: int | None = None
    most_distance: Decimal | None = None


class CustomerStanding(msgspec.Struct, frozen=True, omit_defaults=True):
    limits: OrderLimits
    access_code: str
    is_professional: bool
    suspended_under: str


class ApprovedCloseOut(msgspec.Struct, frozen=True):
    id: int
    isin: str
    side: Literal["buy", "sell"]
    qty: int


class Standing(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a firm may do on a market from one day."""

    day: date
    status: Literal["trading", "not_started", "suspended", "gone"]
    # Why it may not trade.
    rule: str
    access_codes: list[str]
    inactive_codes: dict[str, str]
    liquidity_codes: list[str]
    self_match_codes: list[str]
    answers_requests: bool
    algorithms: list[int]
    unsettled_segments: list[str]
    lacks_clearing: bool
    # By the customer's id, as text.
    customers: dict[str, CustomerStanding]
    limits: list[OrderLimits]
    close_outs: list[ApprovedCloseOut]


class MembershipChanged(Event, frozen=True):
    """Today's standing, then that of each later day on which it changes. So a date needs no job to take effect."""

    firm: int
    market: str
    standings: list[Standing]


class ShortCodesChanged(Event, frozen=True):
    firm: int
    # By kind.
    added: dict[str, list[int]] = {}
    retired: list[int] = []


class DeletionRequested(Event, frozen=True):
    request: int
    firm: int
    market: str
    access_codes: list[str]
    orders: list[int] | None


@dataclass(frozen=True)
class OrderFacts:
    id: int
    symbol: str
    side: str
    price: Decimal | None
    entered_at: datetime
    access_code: str
    traded_qty: int
    deleted_qty: int
    status: str


class MemberOrders(Protocol):
    def count(
        self,
        *,
        firm: int | None = None,
        market: str | None = None,
        isin: str | None = None,
        customer: int | None = None,
    ) -> int:
        """Those that are open."""

    def market_of(self, isin: str) -> str: ...

    def numbers_under(self, firm: int, access_codes: Collection[str], numbers: Collection[int]) -> set[int]:
        """Those of some orders that are a firm's, under its codes."""

    def after_deletion(
        self, deletion: int, firm: int, access_codes: Collection[str], named: Collection[int] | None, asked_at: datetime
    ) -> Sequence[OrderFacts]:
        """The orders that it deleted or named. If it named none, also those of its codes that traded that day."""


member_orders: Port[MemberOrders] = Port()
