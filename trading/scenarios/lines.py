"""The lines of a scenario file, as docs/scenarios.md gives them."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from trading.engine.commands import ProviderStatus, Side

Name = Annotated[str, Meta(min_length=1, pattern=r"^[^\x00]*$")]
Positive = Annotated[int, Meta(gt=0)]
Capacity = Literal["own_account", "client", "matched_principal"]
MOST_DIGITS = 40


class MalformedLine(Exception):
    pass


class _Checked(Struct, forbid_unknown_fields=True):
    def __post_init__(self) -> None:
        """Keep out NaN, and numbers such as 1e999999999 that would take for ever to expand."""
        for name in self.__struct_fields__:
            value = getattr(self, name)
            number = Decimal(value) if isinstance(value, int) else value
            if isinstance(number, Decimal) and (not number.is_finite() or abs(number.adjusted()) > MOST_DIGITS):
                raise ValueError(f"`{name}` is not a number of at most {MOST_DIGITS} digits")


class _Line(_Checked, tag_field="op"):
    pass


class ClockLine(_Line, tag="clock"):
    at: datetime


class ParameterLine(_Line, tag="parameter"):
    market: Name
    name: Name
    value: Any


class Limits(_Checked):
    order: Decimal | None = None
    static: Decimal | None = None
    dynamic: Decimal | None = None


class TermsLine(_Line, tag="terms", kw_only=True):
    """Each field that is left out stays as it is."""

    symbol: Name
    lot: Positive | None = None
    ems: Positive | None = None
    segment: str | None = None
    tick_band: str | None = None
    limit_category: str | None = None
    maturity: date | None = None
    liquid: bool | None = None
    guaranteed: bool | None = None
    tick: Decimal | None = None
    limits: Limits = msgspec.field(default_factory=Limits)
    liquidity_provider: str | None = None
    secondary_providers: tuple[Name, ...] | None = None
    rfe_ms: Annotated[int, Meta(ge=0)] | None = None
    buy_back: bool | None = None
    specialist_group: str | None = None
    opens: str | None = None
    closes: str | None = None


class InstrumentLine(TermsLine, tag="instrument", kw_only=True):
    market: Name
    reference_price: Decimal
    lot: Positive
    instrument_class: Name = msgspec.field(name="class")
    currency: str | None = None
    inactive: bool = False


class StatusLine(_Line, tag="suspend"):
    symbol: Name
    suspended: bool = True


class ObligationLine(_Line, tag="obligation"):
    member: Name
    symbol: Name
    role: Name
    # Without these two, the scheme's own apply.
    max_spread: Decimal | None = None
    min_qty: Positive | None = None
    asks_relief: bool = False


class MemberLine(_Line, tag="member"):
    member: Name
    access_code: str = ""
    self_match_prevention: bool | None = None
    answers_requests: bool | None = None


class _Sent(_Line, kw_only=True):
    id: Name
    member: Name
    access_code: str = ""
    capacity: Capacity = "own_account"
    investor: Literal["professional", "retail", "existing_holder"] = "professional"


class OrderLine(_Sent, tag="order", kw_only=True):
    symbol: Name
    side: Side
    qty: int
    type: Literal[
        "limit",
        "market",
        "market_to_limit",
        "stop",
        "stop_limit",
        "iceberg",
        "unpriced",
        "stop_on_quote",
        "stop_on_quote_limit",
    ]
    price: Decimal | None = None
    validity: Name = "day"
    stop_price: Decimal | None = None
    peak: int | None = None
    random_peak: bool = True
    expires: date | None = None
    session: str = ""


class QuoteLine(_Sent, tag="quote", kw_only=True):
    symbol: Name
    bid: Decimal | None = None
    bid_qty: int | None = None
    ask: Decimal | None = None
    ask_qty: int | None = None


class RequestLine(_Sent, tag="rfq", kw_only=True):
    symbol: Name
    qty: int
    side: Side | None = None
    anonymous: bool = False
    to: tuple[Name, ...] | None = None
    seconds: int | None = None
    limit_price: Decimal | None = None
    least_responses: int | None = None


class ResponseLine(_Sent, tag="rfq_response", kw_only=True):
    rfq: Name
    qty: int
    bid: Decimal | None = None
    ask: Decimal | None = None


class ExecuteLine(_Line, tag="rfq_execute"):
    id: Name
    rfq: Name
    side: Side | None = None


class CrossLine(_Line, tag="cross"):
    id: Name
    symbol: Name
    buyer: Name
    seller: Name
    qty: int
    price: Decimal
    buyer_capacity: Capacity = "client"
    seller_capacity: Capacity = "client"
    # Without this, the buyer enters it and the seller's `confirm` line concludes it.
    confirmed: bool = True


class ConfirmLine(_Line, tag="confirm"):
    id: Name


class ModifyLine(_Line, tag="modify"):
    id: Name
    qty: int | None = None
    price: Decimal | None = None
    stop_price: Decimal | None = None
    # Which side of a two-sided response.
    side: Side | None = None


class CancelLine(_Line, tag="cancel"):
    id: Name


class MassCancelLine(_Line, tag="mass_cancel"):
    id: Name
    member: Name
    market: str = ""
    symbol: str = ""
    access_code: str | None = None
    side: Side | None = None


class ProviderLine(_Line, tag="provider"):
    id: Name
    member: Name
    symbol: Name
    status: ProviderStatus


class ShowLine(_Line, tag="show"):
    symbol: Name


class ResetLine(_Line, tag="reset"):
    pass


EntryLine = OrderLine | QuoteLine | RequestLine | ResponseLine | CrossLine
SentLine = EntryLine | ExecuteLine | ConfirmLine | ModifyLine | CancelLine | MassCancelLine | ProviderLine
Line = (
    SentLine
    | ClockLine
    | ParameterLine
    | InstrumentLine
    | TermsLine
    | StatusLine
    | ObligationLine
    | MemberLine
    | ShowLine
    | ResetLine
)
_decoder: msgspec.json.Decoder[Line] = msgspec.json.Decoder(Line)


def parse_line(text: bytes) -> Line:
    try:
        return _decoder.decode(text)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise MalformedLine(str(error)) from error


def one_of(field: str, value: str, allowed: Collection[str]) -> None:
    if value not in allowed:
        choices = ", ".join(filter(None, allowed))
        problem = f"must be one of: {choices}" if choices else "does not apply to this market"
        raise MalformedLine(f"`{field}` is {value!r}, and {problem}")
