"""The lines of a scenario file, as docs/scenarios.md gives them."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

Name = Annotated[str, Meta(min_length=1)]
Positive = Annotated[int, Meta(gt=0)]
MOST_DIGITS = 40


class MalformedLine(Exception):
    pass


class _Line(Struct, tag_field="op", forbid_unknown_fields=True):
    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            _check_number(name, getattr(self, name))


class ClockLine(_Line, tag="clock"):
    at: datetime


class Limits(Struct, forbid_unknown_fields=True):
    order: Decimal | None = None
    static: Decimal | None = None
    dynamic: Decimal | None = None

    def __post_init__(self) -> None:
        _check_number("order", self.order)


class InstrumentLine(_Line, tag="instrument"):
    symbol: Name
    market: Name
    reference_price: Decimal
    lot: Positive
    instrument_class: Name = msgspec.field(name="class")
    ems: Positive | None = None
    tick_band: str | None = None
    tick: Decimal | None = None
    currency: str | None = None
    limits: Limits = msgspec.field(default_factory=Limits)


class OrderLine(_Line, tag="order"):
    id: Name
    member: Name
    symbol: Name
    side: Literal["buy", "sell"]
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
    expires: date | None = None


class ModifyLine(_Line, tag="modify"):
    id: Name
    qty: int | None = None
    price: Decimal | None = None


class CancelLine(_Line, tag="cancel"):
    id: Name


class ShowLine(_Line, tag="show"):
    symbol: Name


class ResetLine(_Line, tag="reset"):
    pass


Line = ClockLine | InstrumentLine | OrderLine | ModifyLine | CancelLine | ShowLine | ResetLine
_decoder: msgspec.json.Decoder[Line] = msgspec.json.Decoder(Line)


def parse_line(text: bytes) -> Line:
    try:
        return _decoder.decode(text)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise MalformedLine(str(error)) from error


def _check_number(name: str, value: object) -> None:
    """Keep out NaN, and numbers such as 1e999999999 that would take for ever to expand."""
    if isinstance(value, int):
        value = Decimal(value)
    if isinstance(value, Decimal) and (not value.is_finite() or abs(value.adjusted()) > MOST_DIGITS):
        raise ValueError(f"`{name}` is not a number of at most {MOST_DIGITS} digits")
