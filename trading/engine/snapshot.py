"""The engine's whole state as bytes. Equal states give equal bytes."""

from typing import Final

import msgspec
from msgspec import Struct

from trading.engine.book import Book, Prices
from trading.engine.commands import ListInstrument, SetMember, StartDay
from trading.engine.engine import Engine
from trading.engine.ladder import Order
from trading.engine.session import Session

SNAPSHOT_FORMAT: Final = 1


class _Order(Struct, array_like=True):
    id: str
    reference: str
    member: str
    is_buy: bool
    price: int
    qty: int


class _Book(Struct):
    terms: ListInstrument
    prices: Prices
    suspended: bool
    # In priority.
    orders: list[_Order]


class _Session(Struct):
    start: StartDay
    members: list[SetMember]
    phases_started: int


class _State(Struct):
    format: int
    now_us: int
    trade_count: int
    sessions: list[_Session]
    books: list[_Book]
    references: dict[str, str]


def dump(engine: Engine) -> bytes:
    sessions = [
        _Session(StartDay(each.market, each.day, each.rules), list(each.members.values()), each.phases_started)
        for each in engine.sessions.values()
    ]
    books = [
        _Book(
            book.terms,
            book.prices,
            book.suspended,
            [_Order(o.id, o.reference, o.member, o.is_buy, o.price, o.qty) for o in book.orders()],
        )
        for book in engine.books.values()
    ]
    state = _State(SNAPSHOT_FORMAT, engine.now_us, engine.matcher.trade_count, sessions, books, engine.references)
    return msgspec.json.encode(state, order="deterministic")


def load(data: bytes) -> Engine:
    state = msgspec.json.decode(data, type=_State)
    if state.format > SNAPSHOT_FORMAT:
        raise ValueError(f"The snapshot has format {state.format}; this version reads up to {SNAPSHOT_FORMAT}.")
    engine = Engine()
    engine.now_us = state.now_us
    engine.matcher.trade_count = state.trade_count
    engine.references = state.references
    for saved in state.sessions:
        session = Session(saved.start, {member.member: member for member in saved.members})
        for _ in range(saved.phases_started):
            session.start_next_phase()
        engine.sessions[session.market] = session
    for stored in state.books:
        book = Book(stored.terms, engine.sessions[stored.terms.market], stored.prices, stored.suspended)
        engine.books[book.symbol] = book
        for o in stored.orders:
            engine.matcher.rest(book, Order(o.id, o.reference, o.member, book.symbol, o.is_buy, o.price, o.qty))
    return engine
