"""The rules of one market for one day, in the engine's units. They reach it inside a command.

A market is a choice among the parts named here. Days are ISO dates, which compare as text.
"""

from typing import Annotated, Final, Literal

from msgspec import Meta, Struct

Positive = Annotated[int, Meta(gt=0)]
Natural = Annotated[int, Meta(ge=0)]

CLOSED: Final = "closed"
OPENING_AUCTION: Final = "opening_auction"
CONTINUOUS: Final = "continuous"
VOLATILITY_AUCTION: Final = "volatility_auction"
CLOSING_AUCTION: Final = "closing_auction"
CLOSING_PRICE_TRADING: Final = "closing_price_trading"
CALL: Final = "call"
RESERVATION: Final = "reservation"
SUSPENDED: Final = "suspended"
CANCEL_ONLY: Final = "cancel_only"
AUCTIONS: Final = (OPENING_AUCTION, VOLATILITY_AUCTION, CLOSING_AUCTION)
PHASES: Final = (CLOSED, *AUCTIONS, CONTINUOUS, CLOSING_PRICE_TRADING, CALL, RESERVATION, SUSPENDED, CANCEL_ONLY)

# The role of a member that quotes with no obligation. Its time is kept, to tell whether it makes a market.
OBSERVED: Final = "observed"

# Where the reference price comes from when there is no closing auction price.
LATE_CONTRACTS: Final = "late_contracts"
BEST_PRICES: Final = "best_prices"
LATEST_PRICE: Final = "latest_price"
# With `LATEST_PRICE`, the steps of a sequence that the venue sets in place of that (AIM 2061).
AUCTION_PRICE: Final = "auction_price"
LATE_AVERAGE: Final = "late_average"
DAY_AVERAGE: Final = "day_average"
LAST_CONTRACT: Final = "last_contract"
LAST_VALUATION: Final = "last_valuation"
BIDS_AND_OFFERS: Final = "bids_and_offers"
BEST_BIDS: Final = "best_bids"
Step = Literal[
    "auction_price",
    "late_average",
    "day_average",
    "last_contract",
    "last_valuation",
    "bids_and_offers",
    "best_bids",
    "latest_price",
]

# The conditions that a negotiated trade's price can meet. The two in the middle apply only without a spread.
IN_SPREAD: Final = "in_spread"
NEAR_DYNAMIC: Final = "near_dynamic_price"
ANY_WITHOUT_SPREAD: Final = "any_price_without_spread"
BLOCK: Final = "block"
ANY_PRICE: Final = "any_price"


class _Part(Struct, frozen=True, omit_defaults=True):
    pass


class TickTable(_Part, frozen=True):
    """From the price `floors[i]` up to the next floor, prices step by `ticks[i]`."""

    floors: list[int]
    ticks: list[Positive]
    rule: str
    # An instrument takes the first table that none of these rules out.
    band: str = ""
    currency: str = ""
    matures_by: str = ""

    def __post_init__(self) -> None:
        if self.floors[:1] != [0] or self.floors != sorted(self.floors):
            raise ValueError("a tick table starts at 0, and rises")


class PriceLimits(_Part, frozen=True):
    order_bp: Positive
    static_bp: Positive | None = None
    dynamic_bp: Positive | None = None
    # An instrument takes the first limits that neither of these rules out.
    category: str = ""
    matures_by: str = ""


class NegotiationRules(_Part, frozen=True):
    conditions: list[str]
    conditions_if_liquid: list[str]
    dynamic_bp: Natural = 0
    needs_contract_today: bool = False
    # A block is at least this many times the EMS, and worth at least this much in euro.
    block_ems: Natural = 0
    block_value: Natural = 0
    block_bp: Natural = 0


class RequestRules(_Part, frozen=True):
    least_ems: Natural
    distance_bp: Natural
    period_us: Positive
    most_addressees: Natural
    # How long conditions set in advance must hold. None where the market has no such conditions.
    conditions_us: Positive | None
    requester_sets_period: bool
    exact_quantity: bool
    responses_can_change: bool
    responses_outlast_auction: bool
    anonymous_needs_guarantee: bool
    # In euro. Responses are published below the second, and from the first, in a liquid market, only as an average.
    specific_value: Natural = 0
    large_value: Natural = 0


class ClassRules(_Part, frozen=True):
    ticks: list[TickTable]
    limits: list[PriceLimits]
    default_category: str
    quoted_per: Positive
    settlement_days: Positive
    negotiation: NegotiationRules | None
    requests: RequestRules | None
    # Where this class cites another article than its market does.
    articles: dict[str, str]


class PhaseStart(_Part, frozen=True):
    at_us: int
    phase: str


class SegmentRules(_Part, frozen=True):
    schedule: list[PhaseStart]
    # By phase. Quotes are listed among them.
    order_types: dict[str, list[str]]
    validities: list[str]
    last_expiry: str
    articles: dict[str, str]


class AuctionRules(_Part, frozen=True):
    random_us: Natural
    volatility_us: Positive
    extension_us: Positive
    # A breach this near the closing auction starts it at once. None where it never does.
    early_close_us: Natural | None
    stability_us: Positive
    stability_price_bp: Natural
    stability_qty_bp: Natural
    stability_checks: Natural


class IcebergRules(_Part, frozen=True):
    least_peak_bp_of_ems: Natural
    least_value: Natural
    random_bp: Natural
    most_peaks: Positive | None


class ProviderRules(_Part, frozen=True):
    virtual_offer_bp: Natural
    # By local time, such as "20:30". Both are empty unless extended hours are on.
    session_starts: dict[str, int]
    session_ends: dict[str, int]


class ReferenceWay(_Part, frozen=True):
    # The first that gives a price sets it. With none, the market's method applies.
    steps: list[Step]
    late_from_us: int


class DayPriceRules(_Part, frozen=True):
    method: Literal["late_contracts", "best_prices", "latest_price"]
    # For `LATE_CONTRACTS`, the moment from which contracts count. For `BEST_PRICES`, how many are kept.
    late_from_us: int
    samples: Natural
    official_counts_closing_price_trading: bool
    # By symbol, segment or class, or by "" for the whole market. A book takes the first of those that it finds.
    ways: dict[str, ReferenceWay] = {}


class QuotingLimits(_Part, frozen=True):
    spread_bp: Positive
    least_bp_of_ems: Natural
    daily_bp_of_ems: Natural = 0
    group: str = ""


class QuotingScheme(_Part, frozen=True):
    presence_bp: Annotated[int, Meta(gt=0, le=10_000)]
    phases: list[str]
    # How long before the end of a day's first auction the obligation starts.
    before_open_us: Natural
    # An instrument takes those of its group, or else the first.
    limits: Annotated[list[QuotingLimits], Meta(min_length=1)]
    is_bid_only: bool = False
    # Whether members are told whose quotes these are.
    is_named: bool = False
    relief_on_request: bool = False
    # The three options of AIM-2009 Art.16.
    has_daily_quantity: bool = False
    re_entry_us: Natural = 0
    refuses_others: bool = False


class StressRules(_Part, frozen=True):
    after_auction_us: Natural
    # The reduced obligation, as shares of the usual spread and quantity.
    spread_bp: Annotated[int, Meta(ge=10_000)]
    qty_bp: Annotated[int, Meta(ge=0, le=10_000)]


class Deferral(_Part, frozen=True):
    """Of the publication of negotiated and requested trades. Two days are never past the second business day."""

    by_us: Annotated[int, Meta(ge=0, le=2 * 24 * 3600 * 10**6)] = 0
    least_value: Natural = 0


class Restriction(_Part, frozen=True):
    """Only professional investors may trade."""

    rule: str
    holders_may_sell: bool


class Currency(_Part, frozen=True):
    per_euro: Positive
    minor_unit: Positive
    # The next days on which it settles.
    settlement_dates: list[str]


class DayRules(_Part, frozen=True):
    # The segment "" holds every instrument that has no other.
    segments: dict[str, SegmentRules]
    classes: dict[str, ClassRules]
    currencies: dict[str, Currency]
    # A market has one of these two, and that is its matching model.
    auctions: AuctionRules | None
    provider: ProviderRules | None
    icebergs: IcebergRules
    # By segment, or by an instrument's own restriction.
    restrictions: dict[str, Restriction]
    prices: DayPriceRules
    largest_order_value: Positive
    # By when every book has closed. None on a day without trading.
    ends_us: int | None
    next_trading_day: str
    # By refusal code.
    articles: dict[str, str]
    # By role.
    quoting: dict[str, QuotingScheme] = {}
    stress: StressRules = StressRules(0, 10_000, 10_000)
    deferral: Deferral = Deferral()
    # No delay takes the close past this.
    latest_close_us: int = 0
