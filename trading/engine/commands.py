"""Everything that can change the engine. The journal stores these as JSON, so their names are a format."""

from typing import Final, Literal

from msgspec import Struct

from trading.engine.rules import DayRules

BUY: Final = "buy"
SELL: Final = "sell"
LIMIT: Final = "limit"
MARKET: Final = "market"
DAY: Final = "day"
IOC: Final = "ioc"
FOK: Final = "fok"


class _Command(Struct, frozen=True, tag_field="op", omit_defaults=True, gc=False):
    pass


class NewOrder(_Command, frozen=True, tag="order"):
    id: str
    # The sender's own name for the order. One that is in use is refused, which makes a resend safe.
    reference: str
    member: str
    symbol: str
    side: Literal["buy", "sell"]
    type: str
    qty: int
    price: int | None = None
    validity: str = DAY
    access_code: str = ""
    capacity: str = ""


class ModifyOrder(_Command, frozen=True, tag="modify"):
    id: str
    member: str
    # Says whose article to cite when the order is no longer on any book.
    market: str = ""
    # The new open quantity.
    qty: int | None = None
    price: int | None = None


class CancelOrder(_Command, frozen=True, tag="cancel"):
    id: str
    member: str
    market: str = ""


class Tick(_Command, frozen=True, tag="tick"):
    """Does nothing itself. It gives the journal a row for the timers that its time fires."""


class StartDay(_Command, frozen=True, tag="start_day"):
    market: str
    day: str
    rules: DayRules


class SetMember(_Command, frozen=True, tag="member"):
    market: str
    member: str
    access_codes: list[str]
    # The article under which the member may not trade. Setting one cancels its orders.
    suspended_under: str = ""


class ListInstrument(_Command, frozen=True, tag="list"):
    """Open a book. One that the symbol already has is replaced, and its orders are cancelled."""

    symbol: str
    market: str
    instrument_class: str
    reference_price: int
    lot: int
    tick_band: str = ""
    ems: int = 0
    first_day: str = ""
    # These two override the class's own.
    tick: int | None = None
    order_limit_bp: int | None = None


class SuspendInstrument(_Command, frozen=True, tag="suspend"):
    symbol: str


class ResumeInstrument(_Command, frozen=True, tag="resume"):
    symbol: str


class DelistInstrument(_Command, frozen=True, tag="delist"):
    symbol: str


MemberCommand = NewOrder | ModifyOrder | CancelOrder
InstrumentCommand = SuspendInstrument | ResumeInstrument | DelistInstrument
Command = MemberCommand | InstrumentCommand | Tick | StartDay | SetMember | ListInstrument
