"""A closed book passes from one partition's engine to another's, with its prices and its orders in their priority."""

from typing import Final

import msgspec

from trading.engine import matching, phases
from trading.engine.book import Book
from trading.engine.commands import GTD, AdoptBook, OpenPartition, PartitionCommand, ReleaseBook
from trading.engine.events import EXPIRED, Rejected
from trading.engine.saved_books import restore_book, save_book
from trading.engine.state import Handover
from trading.engine.venue import Venue

# The other partition must have the book before its day begins.
MARGIN_US: Final = 15 * 60 * 1_000_000


def may_leave(book: Book, now_us: int) -> bool:
    """Whether its whole market is closed, and will stay so for a while."""
    session = book.session
    starts = [each.schedule[0].at_us for each in session.rules.segments.values() if each.schedule]
    starts += [step.at_us for step in book.status.schedule]
    is_early = not starts or now_us + MARGIN_US < min(starts)
    return book.is_closed and (session.has_ended or session.rules.ends_us is None or is_early)


def pack(book: Book) -> AdoptBook:
    """What the other partition runs."""
    used = book.session.usage.close_outs
    close_outs: dict[str, int] = {}
    for member in book.session.members.values():
        for each in member.close_outs:
            if each.symbol == book.symbol and each.id in used:
                close_outs[each.id] = used[each.id]
    state = msgspec.json.encode(Handover(book.session.day, save_book(book), close_outs))
    return AdoptBook(book.symbol, book.session.market, state.decode())


def unpack(command: AdoptBook) -> Handover:
    return msgspec.json.decode(command.state, type=Handover)


def apply(venue: Venue, command: PartitionCommand) -> Rejected | None:
    if isinstance(command, OpenPartition):
        venue.floor.trade_count = max(venue.floor.trade_count, command.last_trade)
        return None
    return _release(venue, command) if isinstance(command, ReleaseBook) else _adopt(venue, command)


def _release(venue: Venue, command: ReleaseBook) -> Rejected | None:
    book = venue.books.pop(command.symbol, None)
    if book is None:
        return venue.refuse("", command.symbol, "unknown_instrument", {"symbol": command.symbol})
    for order in book.orders():
        del venue.floor.orders[order.id]
    return None


def _adopt(venue: Venue, command: AdoptBook) -> Rejected | None:
    floor, session = venue.floor, venue.sessions.get(command.market)
    if session is None or command.symbol in venue.books:
        return venue.refuse(command.market, command.symbol, "invalid_terms", {})
    handed = unpack(command)
    for each in handed.book.orders:
        floor.sequence += 1
        each.seq = floor.sequence
        venue.references[each.entry.reference] = each.entry.id
    session.usage.close_outs.update(handed.close_outs)
    book = restore_book(venue, handed.book)
    if handed.day < session.day:
        # This partition was stopped, so the book has missed the start of a day, and maybe whole days.
        lapsed = [order for order in book.orders() if order.entry.validity == GTD and order.entry.expires < session.day]
        matching.cancel_all(floor, book, lapsed, EXPIRED)
        if "" < book.terms.delists_on <= session.day:
            venue.delist(book)
            return None
        phases.start_day(floor, book, session)
        venue.enforce_members(book)
    venue.settle(book)
    return None
