"""Everything that the engine reports. The journal stores these as JSON, so their names are a format."""

from typing import Final

from msgspec import Struct

# Why an order left the book without trading in full.
REQUESTED: Final = "requested"
UNFILLED: Final = "unfilled"
EXPIRED: Final = "expired"
MEMBER_SUSPENDED: Final = "member_suspended"
DELISTED: Final = "delisted"


class _Event(Struct, frozen=True, tag_field="event", gc=False):
    pass


class Accepted(_Event, frozen=True, tag="accepted"):
    id: str


class Modified(_Event, frozen=True, tag="modified"):
    id: str
    price: int
    qty: int


class Cancelled(_Event, frozen=True, tag="cancelled"):
    id: str
    qty: int
    cause: str


class Traded(_Event, frozen=True, tag="trade"):
    number: int
    symbol: str
    buy: str
    sell: str
    price: int
    qty: int
    value: int
    aggressor: str
    settlement_date: str


class Rejected(_Event, frozen=True, tag="reject"):
    """`code` chooses the sentence and `figures` fill it in, so that each reader gets their own language."""

    id: str
    code: str
    rule: str
    figures: dict[str, str]


class PhaseChanged(_Event, frozen=True, tag="phase"):
    symbol: str
    phase: str


class PricesSet(_Event, frozen=True, tag="prices"):
    symbol: str
    day: str
    reference_price: int
    official_price: int | None
    volume: int
    trade_count: int


class DayEnded(_Event, frozen=True, tag="day_ended"):
    market: str
    day: str


Event = Accepted | Modified | Cancelled | Traded | Rejected | PhaseChanged | PricesSet | DayEnded
