"""The engine's whole state as bytes."""

from typing import Final

import msgspec

from trading.engine.book import Book
from trading.engine.commands import NEGOTIATED, OFFER, QUOTE, REQUEST, RESPONSE, STOPS
from trading.engine.engine import Engine
from trading.engine.ladder import Order, priority
from trading.engine.phases import next_timer_us
from trading.engine.session import Session
from trading.engine.state import SavedBook, SavedEngine, SavedOrder, SavedSession

SNAPSHOT_FORMAT: Final = 1


def dump(engine: Engine) -> bytes:
    sessions = [
        SavedSession(
            each.start, list(each.members.values()), each.usage, each.has_ended, each.late_end_us, each.halted_classes
        )
        for each in engine.sessions.values()
    ]
    books = [
        SavedBook(
            book.listing,
            book.prices,
            book.status,
            [SavedOrder(o.entry, o.type, o.price, o.qty, o.hidden, o.seq) for o in sorted(book.orders(), key=priority)],
            list(book.requests.values()),
            list(book.proposals.values()),
        )
        for book in engine.books.values()
    ]
    floor = engine.floor
    state = SavedEngine(
        SNAPSHOT_FORMAT,
        floor.now_us,
        floor.trade_count,
        floor.sequence,
        sessions,
        books,
        engine.references,
        floor.short_codes,
    )
    return msgspec.json.encode(state)


def read(data: bytes) -> SavedEngine:
    """Compare states in this form. Their bytes can differ, since a field at its default may be written or not."""
    return msgspec.json.decode(data, type=SavedEngine)


def load(data: bytes) -> Engine:
    return restore(read(data))


def restore(state: SavedEngine) -> Engine:
    if state.format > SNAPSHOT_FORMAT:
        raise ValueError(f"The snapshot has format {state.format}; this version reads up to {SNAPSHOT_FORMAT}.")
    engine = Engine()
    engine.floor.now_us = state.now_us
    engine.floor.trade_count = state.trade_count
    engine.floor.sequence = state.sequence
    engine.references = state.references
    engine.floor.short_codes = state.short_codes
    for saved in state.sessions:
        session = Session(saved.start, {member.member: member for member in saved.members}, saved.usage)
        session.has_ended, session.late_end_us = saved.has_ended, saved.late_end_us
        session.halted_classes = saved.halted_classes
        engine.add_session(session)
    for stored in state.books:
        book = Book(stored.listing, engine.sessions[stored.listing.market], stored.prices, stored.status)
        engine.books[book.symbol] = book
        book.requests = {request.command.id: request for request in stored.requests}
        book.proposals = {trade.id: trade for trade in stored.proposals}
        for each in stored.orders:
            engine.floor.orders[each.entry.id] = _restore(book, each)
        engine.set_timer(book, next_timer_us(book))
    return engine


def _restore(book: Book, saved: SavedOrder) -> Order:
    order = Order(saved.entry)
    order.type, order.price, order.seq = saved.type, saved.price, saved.seq
    order.qty, order.hidden = saved.qty, saved.hidden
    if order.type in (REQUEST, RESPONSE, NEGOTIATED, OFFER):
        book.off_book[order.id] = order
    elif order.type in STOPS:
        (book.buy_stops if order.is_buy else book.sell_stops).add(order, order.entry.stop_price or 0)
    else:
        (book.bids if order.is_buy else book.asks).add(order, order.price)
    if order.type == QUOTE:
        (book.quoted_bids if order.is_buy else book.quoted_asks)[order.entry.member] = order
    return order
