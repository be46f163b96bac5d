"""Everything that can change the engine. The journal stores these as JSON, so their names are a format."""

from typing import Final, Literal

from msgspec import Struct

from trading.engine.measures import Measure, Scope
from trading.engine.rules import DayRules

Side = Literal["buy", "sell"]
BUY: Final = "buy"
SELL: Final = "sell"

LIMIT: Final = "limit"
MARKET: Final = "market"
MARKET_TO_LIMIT: Final = "market_to_limit"
STOP: Final = "stop"
STOP_LIMIT: Final = "stop_limit"
STOP_ON_QUOTE: Final = "stop_on_quote"
STOP_ON_QUOTE_LIMIT: Final = "stop_on_quote_limit"
ICEBERG: Final = "iceberg"
UNPRICED: Final = "unpriced"
# An order in the special book of a distribution or a takeover bid.
OFFER: Final = "offer"
STOPS: Final = (STOP, STOP_LIMIT, STOP_ON_QUOTE, STOP_ON_QUOTE_LIMIT)
# The types that carry a price when they are entered.
PRICED: Final = (LIMIT, STOP_LIMIT, STOP_ON_QUOTE_LIMIT, ICEBERG)
# The types of the orders that commands other than `NewOrder` leave.
QUOTE: Final = "quote"
NEGOTIATED: Final = "negotiated"
REQUEST: Final = "request"
RESPONSE: Final = "response"

DAY: Final = "day"
GTD: Final = "gtd"
IOC: Final = "ioc"
FOK: Final = "fok"
IMMEDIATE: Final = (IOC, FOK)

# The kinds of special offer. An exchange is a takeover bid that pays at least partly in securities.
DISTRIBUTION: Final = "distribution"
TAKEOVER: Final = "takeover"
EXCHANGE: Final = "exchange"
RIGHTS: Final = "rights"

# What the venue can add to a contract that stands (AIM 6021). The first two are kinds of trade, and types of order.
OFFSET: Final = "offset"
TRANSFER: Final = "transfer"
CASH_ADJUSTMENT: Final = "cash_adjustment"

CLIENT: Final = "client"
# What a member declares of the investor behind an order.
PROFESSIONAL: Final = "professional"
HOLDER: Final = "existing_holder"
# What a short code stands for. A client's is `CLIENT`.
PERSON: Final = "person"
ALGORITHM: Final = "algorithm"

NUMBERS_PER_PARTITION: Final = 10**12

# What a liquidity provider can declare.
TWO_SIDED: Final = "two_sided"
BID_ONLY: Final = "bid_only"
KNOCKED_OUT: Final = "payment_after_knock_out"
ACTIVE: Final = "active"
ProviderStatus = Literal["two_sided", "bid_only", "payment_after_knock_out", "active"]


class Origin(Struct, frozen=True, omit_defaults=True, gc=False):
    """Who stands behind an order, as Regulation 2017/580 asks. The three codes are the firm's short codes."""

    access_code: str = ""
    capacity: str = ""
    client_code: int | None = None
    investment_code: int | None = None
    execution_code: int | None = None
    algorithmic: bool = False
    direct_access: bool = False
    # The member's direct-access customer whose order it is.
    customer: str = ""
    investor: str = ""


NO_ORIGIN: Final = Origin()


class _Command(Struct, frozen=True, tag_field="op", omit_defaults=True, gc=False):
    pass


class Sent(_Command, frozen=True, kw_only=True):
    """What a member sends."""

    # Good for one command a day, even one that is refused. So a sender in doubt can send any command again.
    ticket: str = ""


class _Entry(Sent, frozen=True):
    id: str
    # The sender's own name for it. One that is in use is refused, which makes a resend safe.
    reference: str
    member: str
    symbol: str


class NewOrder(_Entry, frozen=True, tag="order"):
    side: Side
    type: str
    qty: int
    price: int | None = None
    validity: str = DAY
    origin: Origin = NO_ORIGIN
    stop_price: int | None = None
    peak: int | None = None
    random_peak: bool = False
    expires: str = ""
    # The end of the last trading session that it is valid for, such as "17:30".
    session: str = ""


class _TwoSided(_Entry, frozen=True):
    """Its bid becomes the order `id`, and its ask the order `second_id`."""

    second_id: str
    bid: int | None
    ask: int | None


class NewQuote(_TwoSided, frozen=True, tag="quote"):
    bid_qty: int | None
    ask_qty: int | None
    origin: Origin = NO_ORIGIN


class NewResponse(_TwoSided, frozen=True, tag="response"):
    request: str
    qty: int
    origin: Origin = NO_ORIGIN


class NewRequest(_Entry, frozen=True, tag="request"):
    qty: int
    side: Side | None = None
    anonymous: bool = False
    # Empty for every member that may respond.
    addressees: tuple[str, ...] = ()
    period_us: int | None = None
    # With a side, these two are the conditions on which it executes by itself.
    limit_price: int | None = None
    least_responses: int | None = None
    origin: Origin = NO_ORIGIN


class Negotiate(_Entry, frozen=True, tag="negotiate"):
    """Within one member it trades at once, and its other side is the order `second_id`."""

    second_id: str
    side: Side
    counterparty: str
    qty: int
    price: int
    origin: Origin = NO_ORIGIN
    other_origin: Origin = NO_ORIGIN


class ConfirmTrade(_Entry, frozen=True, tag="confirm"):
    proposal: str
    origin: Origin = NO_ORIGIN


class _AboutOrder(Sent, frozen=True):
    id: str
    member: str
    # Says whose article to cite when the order is no longer on any book.
    market: str = ""


class ModifyOrder(_AboutOrder, frozen=True, tag="modify"):
    # The new open quantity.
    qty: int | None = None
    price: int | None = None
    stop_price: int | None = None
    # The open quantity that the sender knew of. Whatever has gone from it since comes off `qty` too.
    from_qty: int | None = None


class CancelOrder(_AboutOrder, frozen=True, tag="cancel"):
    """Takes both sides of a quote or a response. A negotiated trade's counterparty declines it with this."""


class ExecuteRequest(_AboutOrder, frozen=True, tag="execute"):
    side: Side | None = None


class MassCancel(Sent, frozen=True, tag="mass_cancel"):
    """Cancels a member's orders of every type. Each field that is given narrows it."""

    id: str
    member: str
    market: str = ""
    symbol: str = ""
    access_code: str | None = None
    side: Side | None = None
    customer: str | None = None
    only_quotes: bool = False
    # How the references of those orders start.
    prefix: str = ""


class SetProviderStatus(Sent, frozen=True, tag="provider_status"):
    id: str
    member: str
    symbol: str
    status: ProviderStatus


class Tick(_Command, frozen=True, tag="tick"):
    """Does nothing itself. It gives the journal a row for the timers that its time fires."""


class StartDay(_Command, frozen=True, tag="start_day"):
    market: str
    day: str
    rules: DayRules
    # Everything random in the day comes from this. Without it nothing is random.
    seed: str = ""


class Limits(Struct, frozen=True, omit_defaults=True):
    """Bounds on each order, from a sponsor or from a measure. `rule` is the article that a refusal cites."""

    rule: str
    most_qty: int | None = None
    # In euro, scaled as a price is.
    most_value: int | None = None
    # From the dynamic price, or the valuation price.
    distance_bp: int | None = None
    most_per_second: int | None = None


class CustomerAccess(Struct, frozen=True, omit_defaults=True):
    limits: Limits
    # A sponsored customer's own, which nobody else uses.
    access_code: str = ""
    is_professional: bool = False
    suspended_under: str = ""


class CloseOut(Struct, frozen=True):
    """What a suspended member may still enter."""

    id: str
    symbol: str
    side: Side
    qty: int


class SetMember(_Command, frozen=True, tag="member"):
    """All that a member may do on a market. Orders that it no longer allows are cancelled."""

    market: str
    member: str
    access_codes: list[str]
    # The article under which the member may not trade, and the refusal's code.
    suspended_under: str = ""
    self_match_codes: tuple[str, ...] = ()
    answers_requests: bool = False
    barred_as: str = "member_suspended"
    close_outs: tuple[CloseOut, ...] = ()
    # Codes that are the member's and not in use, with the article that says why.
    inactive_codes: dict[str, str] = {}
    # The codes that quotes must use. None where any will do.
    liquidity_codes: tuple[str, ...] | None = None
    # The short codes of its certified algorithms.
    algorithms: tuple[int, ...] = ()
    # The segments in which it has no way to settle, "" being that of an instrument with none.
    unsettled_segments: tuple[str, ...] = ()
    lacks_clearing: bool = False
    customers: dict[str, CustomerAccess] = {}
    limits: tuple[Limits, ...] = ()
    # What takes this one's place on later days, soonest first, each from its `from_day`.
    later: "tuple[SetMember, ...]" = ()
    from_day: str = ""


class SetShortCodes(_Command, frozen=True, tag="short_codes"):
    """A member's short codes hold on every market. `added` lists them by what they stand for."""

    member: str
    added: dict[str, list[int]] = {}
    retired: tuple[int, ...] = ()


class DeleteOrders(_Command, frozen=True, tag="delete"):
    """The venue deletes a member's orders at its request, at any hour (AIM Sec.160)."""

    request: str
    market: str
    member: str
    access_codes: list[str]
    # None for every order of those codes.
    orders: list[str] | None = None


class Offer(Struct, frozen=True, omit_defaults=True):
    """While a distribution is in the terms, the instrument's own book does not start."""

    id: str
    kind: str
    rule: str
    days: tuple[str, ...]
    # The member that sells for the issuer, or buys for the bidder, up to `qty`.
    dealer: str
    qty: int
    # The next three are not for rights. With no members, any may take part.
    price: int = 0
    members: tuple[str, ...] = ()
    settlement_date: str = ""
    # For rights: how long before the auction's end its dealer's quantity is fixed.
    notice_us: int = 0


class Obligation(Struct, frozen=True, omit_defaults=True):
    """A member's duty to quote, under the market's scheme for its role."""

    member: str
    role: str
    # Whether its agreement asks for reduced obligations in stressed conditions.
    asks_relief: bool = False
    # These two override the scheme's own.
    spread_bp: int | None = None
    least_qty: int | None = None


class Terms(Struct, frozen=True, omit_defaults=True):
    instrument_class: str
    lot: int
    currency: str = "EUR"
    ems: int = 0
    segment: str = ""
    tick_band: str = ""
    limit_category: str = ""
    maturity: str = ""
    is_liquid: bool = False
    is_guaranteed: bool = True
    # Why it is for professional investors only, if its segment is not the reason.
    restriction: str = ""
    # These four override the class's own.
    tick: int | None = None
    order_limit_bp: int | None = None
    static_limit_bp: int | None = None
    dynamic_limit_bp: int | None = None
    # The rest apply where a liquidity provider leads the market.
    provider: str = ""
    other_quoters: tuple[str, ...] = ()
    request_period_us: int = 0
    buy_back: bool = False
    opens: str = ""
    closes: str = ""
    # On any market. The first day on which it no longer trades.
    delists_on: str = ""
    offer: Offer | None = None
    obligations: tuple[Obligation, ...] = ()
    # In place of the class's own.
    settlement_days: int = 0
    specialist_group: str = ""


class ListInstrument(_Command, frozen=True, tag="list"):
    """Open a book. One that the symbol already has is replaced, and its orders are cancelled."""

    symbol: str
    market: str
    reference_price: int
    terms: Terms
    first_day: str = ""
    is_inactive: bool = False


class ChangeTerms(_Command, frozen=True, tag="terms"):
    """A new segment or new hours apply from the next day, and everything else at once."""

    symbol: str
    terms: Terms


class SuspendInstrument(_Command, frozen=True, tag="suspend"):
    symbol: str


class ResumeInstrument(_Command, frozen=True, tag="resume"):
    symbol: str


class DelistInstrument(_Command, frozen=True, tag="delist"):
    symbol: str


class KnockOut(_Command, frozen=True, tag="knock_out"):
    """Every order goes, and from then on only the provider buys (SeDeX 2043.7)."""

    symbol: str


class DayTotals(Struct, frozen=True, omit_defaults=True):
    official_price: int | None
    volume: int
    trade_count: int
    # Whether no later day has closed, so that the book still shows this official price.
    is_latest: bool
    reference_price: int


class LostPrice(Struct, frozen=True, omit_defaults=True):
    """No other contract of the day stands at the price that is amended, so nothing may rest on it any longer."""

    # Of the day's contracts afterwards: the first, and the one that would have set the static price.
    first: int | None
    static: int | None


class AmendContract(_Command, frozen=True, tag="amend"):
    """With no price, it cancels. The engine keeps no contracts, so the sequencer reads the rest from its tables."""

    number: int
    symbol: str
    rule: str
    reason: str
    price: int | None
    # Cash at the new price.
    value: int
    day: str
    at_us: int
    kind: str
    qty: int
    old_price: int
    # Of the day's last contract on the book that stands afterwards.
    last_price: int | None
    # Of its day afterwards, if that has closed.
    restated: DayTotals | None = None
    lost: LostPrice | None = None

    @property
    def is_of_offer(self) -> bool:
        return self.kind in (DISTRIBUTION, TAKEOVER, EXCHANGE)


class Party(Struct, frozen=True):
    member: str
    origin: Origin


class RemedyContract(_Command, frozen=True, tag="remedy"):
    """The contract stands. Its buyer sells some back, as of the same day, or one side pays the other."""

    number: int
    symbol: str
    rule: str
    reason: str
    kind: str
    qty: int
    price: int
    # The cash of a trade back. Of an adjustment, what the seller pays the buyer, or below zero gets from it.
    value: int
    # The rest are the contract's own.
    buyer: Party
    seller: Party
    day: str
    settlement_date: str
    publishes_us: int


class Intervene(_Command, frozen=True, tag="intervene"):
    """A book that the measure does not fit, such as a closed one, is left as it is."""

    id: str
    scope: Scope
    measure: Measure
    rule: str = ""
    reason: str = ""


class OpenPartition(_Command, frozen=True, tag="open_partition"):
    """The first command of each partition but the first. Its trades are numbered on from `last_trade`."""

    last_trade: int


class ReleaseBook(_Command, frozen=True, tag="release"):
    """A closed book leaves for another partition. Its orders stay live, and go with it."""

    symbol: str


class AdoptBook(_Command, frozen=True, tag="adopt"):
    symbol: str
    market: str
    # A `state.Handover`, as JSON.
    state: str


PartitionCommand = OpenPartition | ReleaseBook | AdoptBook
Entry = NewOrder | NewQuote | NewResponse | NewRequest | Negotiate | ConfirmTrade
OrderCommand = ModifyOrder | CancelOrder | ExecuteRequest
MemberCommand = Entry | OrderCommand | MassCancel | SetProviderStatus
StatusCommand = SuspendInstrument | ResumeInstrument | DelistInstrument | KnockOut
MemberDecision = SetMember | SetShortCodes | DeleteOrders
ContractCommand = AmendContract | RemedyContract
VenueCommand = (
    StatusCommand | ContractCommand | Intervene | ChangeTerms | ListInstrument | MemberDecision | StartDay | Tick
)
Command = MemberCommand | VenueCommand | PartitionCommand
