"""The engine's whole state as bytes."""

from typing import Final

import msgspec

from trading.engine.engine import Engine
from trading.engine.phases import next_timer_us
from trading.engine.saved_books import restore_book, save_book
from trading.engine.session import Session
from trading.engine.state import SavedEngine, SavedSession

SNAPSHOT_FORMAT: Final = 1


def dump(engine: Engine) -> bytes:
    sessions = [
        SavedSession(
            each.start, list(each.members.values()), each.usage, each.has_ended, each.late_end_us, each.halted_classes
        )
        for each in engine.sessions.values()
    ]
    books = [save_book(book) for book in engine.books.values()]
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
        book = restore_book(engine, stored)
        engine.set_timer(book, next_timer_us(book))
    return engine
