"""Everything that the engine reports. The journal stores these as JSON, so their names are a format."""

from typing import Final

from msgspec import Struct

# Why an order ended unfilled.
REQUESTED: Final = "requested"
UNFILLED: Final = "unfilled"
EXPIRED: Final = "expired"
REPLACED: Final = "replaced"
SELF_MATCH: Final = "self_match"
DECLINED: Final = "declined"
REQUEST_ENDED: Final = "request_ended"
INTERRUPTED: Final = "interrupted"
TERMS_CHANGED: Final = "terms_changed"
MEMBER_SUSPENDED: Final = "member_suspended"
NOT_PERMITTED: Final = "not_permitted"
DELETED: Final = "deleted"
DELISTED: Final = "delisted"
KNOCKED_OUT: Final = "knocked_out"
REMOVED: Final = "removed"

# How a contract was made. The last two are off the book, and move none of its prices. Nor does one of a
# special book, whose kind is its offer's.
BY_MATCHING: Final = "continuous"
BY_AUCTION: Final = "auction"
AT_CLOSING_PRICE: Final = "closing_price"
BY_NEGOTIATION: Final = "negotiated"
BY_REQUEST: Final = "request"

# Where a member stands with its quoting obligation. Time counts for it in these,
COMPLIANT: Final = "compliant"
RE_ENTERING: Final = "re_entering"
QUANTITY_REACHED: Final = "quantity_reached"
MET: Final = (COMPLIANT, RE_ENTERING, QUANTITY_REACHED)
# against it in these,
NO_QUOTE: Final = "no_quote"
ONE_SIDED: Final = "one_sided"
TOO_SMALL: Final = "too_small"
UNBALANCED: Final = "unbalanced"
TOO_WIDE: Final = "too_wide"
MISSED: Final = (NO_QUOTE, ONE_SIDED, TOO_SMALL, UNBALANCED, TOO_WIDE)
# and not at all in these, nor in exceptional circumstances or under a waiver.
OFF_HOURS: Final = "off_hours"
NOT_TRADING: Final = "not_trading"
ENDED: Final = "ended"


class _Event(Struct, frozen=True, tag_field="event", omit_defaults=True, gc=False):
    pass


class Accepted(_Event, frozen=True, tag="accepted"):
    id: str


class Modified(_Event, frozen=True, tag="modified"):
    """By its member, or by the engine when it gives a price to an order that had none."""

    id: str
    price: int | None
    qty: int
    stop_price: int | None = None


class Triggered(_Event, frozen=True, tag="triggered"):
    id: str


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
    # Cash, rounded to the currency's minor unit.
    value: int
    kind: str
    # Empty where neither side came second, as in an auction.
    aggressor: str
    settlement_date: str
    # When it may be published, if not at once.
    publishes_us: int = 0


class ResponsesPublished(_Event, frozen=True, tag="responses"):
    """To a request that has just been executed (ExtraMOT 3021): each side, price and quantity, or only an average."""

    number: int
    at_us: int
    responses: list[tuple[str, int, int]]
    average_price: int | None


class QuotingChanged(_Event, frozen=True, tag="quoting"):
    """`state` holds from `at_us` until the next of these. The two totals are the day's, up to that moment."""

    symbol: str
    member: str
    role: str
    day: str
    state: str
    at_us: int
    met_us: int
    missed_us: int
    target_bp: int
    spread_bp: int
    least_qty: int
    is_reduced: bool
    # The day's hours of obligation, by the timetable.
    starts_us: int
    ends_us: int


class Amended(_Event, frozen=True, tag="amended"):
    """With no price, the contract is cancelled."""

    number: int
    symbol: str
    price: int | None
    value: int


class Remedied(_Event, frozen=True, tag="remedied"):
    number: int
    symbol: str
    # The number of the trade back, if it is one.
    trade_back: int | None


class Rejected(_Event, frozen=True, tag="reject"):
    """`code` chooses the sentence and `figures` fill it in, so that each reader gets their own language."""

    id: str
    code: str
    rule: str
    figures: dict[str, str]


class RequestOpened(_Event, frozen=True, tag="rfq"):
    id: str
    ends_us: int


class ExecutionRequested(_Event, frozen=True, tag="rfe"):
    """It says nothing of the order behind it (SeDeX 2040)."""

    symbol: str
    ends_us: int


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


OrderEvent = Accepted | Modified | Triggered | Cancelled | Traded | Rejected | RequestOpened
Event = (
    OrderEvent
    | Amended
    | Remedied
    | ResponsesPublished
    | QuotingChanged
    | ExecutionRequested
    | PhaseChanged
    | PricesSet
    | DayEnded
)
