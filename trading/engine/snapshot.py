"""The engine's whole state as bytes. Equal states give equal bytes."""

from typing import Final

import msgspec

from trading.engine.book import Book
from trading.engine.commands import StartDay
from trading.engine.engine import Engine
from trading.engine.ladder import Order
from trading.engine.session import Session
from trading.engine.state import SavedBook, SavedEngine, SavedOrder, SavedSession

SNAPSHOT_FORMAT: Final = 1


def dump(engine: Engine) -> bytes:
    sessions = [
        SavedSession(StartDay(each.market, each.day, each.rules), list(each.members.values()), each.phases_started)
        for each in engine.sessions.values()
    ]
    books = [
        SavedBook(
            book.terms,
            book.prices,
            book.suspended,
            [SavedOrder(o.id, o.reference, o.member, o.is_buy, o.price, o.qty) for o in book.orders()],
        )
        for book in engine.books.values()
    ]
    state = SavedEngine(SNAPSHOT_FORMAT, engine.now_us, engine.matcher.trade_count, sessions, books, engine.references)
    return msgspec.json.encode(state, order="deterministic")


def load(data: bytes) -> Engine:
    state = msgspec.json.decode(data, type=SavedEngine)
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
