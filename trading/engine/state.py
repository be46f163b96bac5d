"""The engine's state as plain records, which is how a snapshot stores it."""

from msgspec import Struct

from trading.engine.commands import ListInstrument, SetMember, StartDay


class Prices(Struct):
    reference: int
    static: int
    dynamic: int
    last: int | None = None
    official: int | None = None
    # Totals of the session, and of the minutes that make the reference price.
    trade_count: int = 0
    volume: int = 0
    value: int = 0
    late_volume: int = 0
    late_value: int = 0


class SavedOrder(Struct, array_like=True):
    id: str
    reference: str
    member: str
    is_buy: bool
    price: int
    qty: int


class SavedBook(Struct):
    terms: ListInstrument
    prices: Prices
    suspended: bool
    # In priority.
    orders: list[SavedOrder]


class SavedSession(Struct):
    start: StartDay
    members: list[SetMember]
    phases_started: int


class SavedEngine(Struct):
    format: int
    now_us: int
    trade_count: int
    sessions: list[SavedSession]
    books: list[SavedBook]
    references: dict[str, str]
