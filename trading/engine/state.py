"""The engine's state as plain records, which is how a snapshot stores it."""

from msgspec import Struct

from trading.engine.commands import TWO_SIDED, ListInstrument, Negotiate, NewOrder, NewRequest, SetMember, StartDay
from trading.engine.events import QuotingChanged, ResponsesPublished
from trading.engine.measures import AuthoriseTrade, Relief
from trading.engine.rules import CLOSED, PhaseStart, PriceLimits


class Prices(Struct, omit_defaults=True):
    """A book's prices and totals for one session. They leave out negotiated and requested trades."""

    reference: int
    static: int
    dynamic: int
    last: int | None = None
    official: int | None = None
    # Whether the next contract becomes the static price, because no auction has set it.
    static_is_due: bool = False
    closing: int | None = None
    valuation: int | None = None
    # The later of the last contract and the last change of the valuation price.
    latest: int | None = None
    trade_count: int = 0
    volume: int = 0
    value: int = 0
    late_volume: int = 0
    late_value: int = 0
    closing_price_volume: int = 0
    # The best prices as last seen, 0 for an empty side, and the latest of them, oldest first.
    seen_bid: int = 0
    seen_ask: int = 0
    recent_sums: list[int] = []
    recent_bids: list[int] = []
    opening: int | None = None
    responses: ResponsesPublished | None = None


class Auction(Struct):
    ends_us: int
    checks_left: int
    # The indicative price and quantity, each 0 while nothing crosses, and their extremes in the stability period.
    price: int = 0
    qty: int = 0
    low_price: int = 0
    high_price: int = 0
    low_qty: int = 0
    high_qty: int = 0
    # Its end without the random part, which is all that anyone is told.
    due_us: int = 0


class Duty(Struct, omit_defaults=True):
    """One member's quoting in one role, for a day."""

    member: str
    role: str
    last: QuotingChanged | None = None
    # What its quotes have traded with others, and when they last did.
    traded_qty: int = 0
    traded_us: int = 0


class Status(Struct, omit_defaults=True):
    """Where a book stands in its day."""

    segment: str = ""
    schedule: list[PhaseStart] = []
    steps_taken: int = 0
    phase: str = CLOSED
    is_suspended: bool = False
    is_inactive: bool = False
    auction: Auction | None = None
    # How many random numbers it has drawn today.
    draws: int = 0
    # Orders with this priority number or a later one came during trading at the closing price.
    closing_seq: int | None = None
    provider_status: str = TWO_SIDED
    # The end of a pending request for execution, and the priority number of the order that started it.
    request_ends_us: int | None = None
    request_seq: int = 0
    # How much of its present offer has traded.
    offered_qty: int = 0
    duties: list[Duty] = []
    reliefs: list[Relief] = []
    # Stressed or exceptional, while either holds.
    conditions: str = ""
    # When each of its deferred trades is published.
    publications: list[int] = []
    # The next moment at which time alone changes any of the four above.
    review_us: int | None = None
    # The rest is market control's. A pause is a phase that stands in for the timetable's.
    is_halted: bool = False
    pause: str = ""
    pause_ends_us: int | None = None
    limits: PriceLimits | None = None
    authorised: list[AuthoriseTrade] = []


class Request(Struct):
    command: NewRequest
    ends_us: int
    responses: list[str] = []
    # When its conditions will have held for long enough.
    executes_us: int | None = None


class Usage(Struct):
    """What members have used of their allowances on one market."""

    # The quantity entered under each close-out.
    close_outs: dict[str, int] = {}
    # When each member or customer with a limit on its rate sent its orders of the last second.
    recent_us: dict[str, list[int]] = {}


class SavedOrder(Struct, array_like=True):
    entry: NewOrder
    type: str
    price: int
    qty: int
    hidden: int
    seq: int


class SavedBook(Struct):
    listing: ListInstrument
    prices: Prices
    status: Status
    # Oldest priority first.
    orders: list[SavedOrder]
    requests: list[Request]
    proposals: list[Negotiate]


class SavedSession(Struct):
    start: StartDay
    members: list[SetMember]
    usage: Usage
    has_ended: bool
    late_end_us: int = 0
    halted_classes: list[str] = []


class SavedEngine(Struct):
    format: int
    now_us: int
    trade_count: int
    sequence: int
    sessions: list[SavedSession]
    books: list[SavedBook]
    references: dict[str, str]
    short_codes: dict[str, dict[int, str]]


class Handover(Struct):
    """A book on its way from one partition to another."""

    day: str
    book: SavedBook
    # The quantity entered under each close-out that names it.
    close_outs: dict[str, int]
