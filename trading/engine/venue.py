"""The markets and books that the engine holds, their timers, and what the venue's own commands do to them."""

from heapq import heappop, heappush
from typing import Final

from msgspec.structs import replace

from trading.engine import amendments, control, duties, matching, members, offers, phases, provider
from trading.engine.book import Book
from trading.engine.commands import (
    CASH_ADJUSTMENT,
    NUMBERS_PER_PARTITION,
    AmendContract,
    ChangeTerms,
    DeleteOrders,
    DelistInstrument,
    Intervene,
    KnockOut,
    ListInstrument,
    RemedyContract,
    SetMember,
    SetShortCodes,
    StartDay,
    StatusCommand,
    SuspendInstrument,
)
from trading.engine.commands import KNOCKED_OUT as PAYING
from trading.engine.events import (
    DELISTED,
    KNOCKED_OUT,
    TERMS_CHANGED,
    Amended,
    DayEnded,
    PhaseChanged,
    Rejected,
    Remedied,
)
from trading.engine.floor import Floor
from trading.engine.measures import Announce, Delay, Halt, Resume
from trading.engine.prices import HIGHEST_PRICE
from trading.engine.rules import CLOSED
from trading.engine.session import Session
from trading.engine.state import Prices, Status, Usage
from trading.engine.terms import are_valid

# At one moment, books close before their market's day ends.
BOOK_TIMER: Final = 0
SESSION_TIMER: Final = 1


class Venue:
    def __init__(self) -> None:
        self.floor = Floor()
        self.sessions: dict[str, Session] = {}
        self.books: dict[str, Book] = {}
        # The order behind each reference that was used today or is still live.
        self.references: dict[str, str] = {}
        # A heap of (time, kind, symbol or market). An entry whose owner has since set another time is skipped.
        self.timers: list[tuple[int, int, str]] = []
        # The books that may have changed with no event to say so, for a reader to empty. It is no part of the state.
        self.settled: set[str] = set()

    @property
    def now_us(self) -> int:
        return self.floor.now_us

    def next_timer_us(self) -> int | None:
        while self.timers:
            at_us, kind, name = self.timers[0]
            if kind == SESSION_TIMER:
                due_us = self.sessions[name].timer_us()
            else:
                due_us = self.books[name].timer_us if name in self.books else None
            if due_us == at_us:
                return at_us
            heappop(self.timers)
        return None

    def fire_timers(self, until_us: int) -> None:
        floor = self.floor
        due_us = self.next_timer_us()
        while due_us is not None and due_us <= until_us:
            _, kind, name = heappop(self.timers)
            floor.now_us = max(floor.now_us, due_us)
            if kind == SESSION_TIMER:
                self.sessions[name].has_ended = True
                floor.events.append(DayEnded(name, self.sessions[name].day))
            else:
                self.settle(self.books[name])
            due_us = self.next_timer_us()
        floor.now_us = max(floor.now_us, until_us)

    def settle(self, book: Book) -> None:
        self.settled.add(book.symbol)
        self.set_timer(book, phases.settle(self.floor, book))

    def set_timer(self, book: Book, at_us: int | None) -> None:
        if at_us is not None and at_us != book.timer_us:
            heappush(self.timers, (at_us, BOOK_TIMER, book.symbol))
        book.timer_us = at_us

    def add_session(self, session: Session) -> None:
        self.sessions[session.market] = session
        at_us = session.timer_us()
        if at_us is not None:
            heappush(self.timers, (at_us, SESSION_TIMER, session.market))

    def refuse(self, market: str, id: str, code: str, figures: dict[str, str]) -> Rejected:
        """Refuse with no book at hand. A command that names no market gets the first market's article."""
        session = self.sessions.get(market) or next(iter(self.sessions.values()), None)
        return Rejected(id, code, "" if session is None else session.rules.articles[code], figures)

    def books_of(self, market: str) -> list[Book]:
        return [book for book in self.books.values() if book.session.market == market]

    def start_day(self, start: StartDay) -> None:
        if all(start.day > session.day for session in self.sessions.values()):
            self.references = {order.entry.reference: order.id for order in self.floor.orders.values()}
        previous = self.sessions.get(start.market)
        known, usage = ({}, Usage()) if previous is None else (previous.members, Usage(previous.usage.close_outs))
        session = Session(start, known, usage)
        session.halted_classes = [] if previous is None else previous.halted_classes
        self.add_session(session)
        for book in self.books_of(start.market):
            if "" < book.terms.delists_on <= start.day:
                self.delist(book)
                continue
            phases.start_day(self.floor, book, session)
            self.settle(book)
        for member in list(known.values()):
            if member.later and member.later[0].from_day <= start.day:
                self.set_member(member)

    def set_member(self, member: SetMember) -> Rejected | None:
        session = self.sessions.get(member.market)
        if session is None:
            return self.refuse("", member.member, "invalid_terms", {})
        before, member = session.members.get(member.member), members.as_of(member, session.day)
        session.members[member.member] = member
        was_suspended, used = before is not None and before.suspended_under != "", self._used_by(member.member)
        for book in self.books_of(member.market):
            book.cleared.pop(member.member, None)
            if book.symbol in used and members.enforce(self.floor, book, member, was_suspended):
                self.settle(book)
        return None

    def _used_by(self, member: str) -> set[str]:
        """The books in which it has orders."""
        return {order.entry.symbol for order in self.floor.orders.values() if order.entry.member == member}

    def set_short_codes(self, command: SetShortCodes) -> None:
        members.set_short_codes(self.floor, command)
        for book in self.books.values():
            book.cleared.pop(command.member, None)

    def delete_orders(self, command: DeleteOrders) -> None:
        used = self._used_by(command.member)
        for book in self.books_of(command.market):
            if book.symbol in used and members.delete(self.floor, book, command):
                self.settle(book)

    def list_instrument(self, listing: ListInstrument) -> Rejected | None:
        session, price = self.sessions.get(listing.market), listing.reference_price
        if session is None or not are_valid(listing.terms, session.rules) or not 0 < price <= HIGHEST_PRICE:
            return self.refuse(listing.market, listing.symbol, "invalid_terms", {})
        if listing.is_inactive and session.rules.provider is None:
            return self.refuse(listing.market, listing.symbol, "invalid_terms", {})
        if listing.symbol in self.books:
            self.delist(self.books[listing.symbol])
        is_halted = listing.terms.instrument_class in session.halted_classes
        status = Status(is_inactive=listing.is_inactive, is_halted=is_halted)
        book = Book(listing, session, Prices(price, price, price), status)
        self.books[book.symbol] = book
        phases.start_day(self.floor, book, session)
        self.settle(book)
        if book.status.phase == CLOSED:
            self.floor.events.append(PhaseChanged(book.symbol, CLOSED))
        return None

    def change_terms(self, book: Book, change: ChangeTerms) -> Rejected | None:
        old, new = book.terms, change.terms
        is_same = (old.instrument_class, old.currency) == (new.instrument_class, new.currency)
        if not is_same or not are_valid(new, book.session.rules):
            return self.refuse(book.session.market, book.symbol, "invalid_terms", {})
        if new.lot != old.lot:
            # AIM 2027.
            matching.cancel_all(self.floor, book, book.orders(), TERMS_CHANGED)
        if (old.offer and old.offer.id) != (new.offer and new.offer.id):
            offers.end(self.floor, book, TERMS_CHANGED)
            book.status.offered_qty = 0
        book.take_up(replace(book.listing, terms=new), book.session)
        if new.is_guaranteed and not old.is_guaranteed:
            self.enforce_members(book)
        if book.is_provider_led:
            provider.enforce(self.floor, book)
        self.settle(book)
        return None

    def enforce_members(self, book: Book) -> None:
        for member in book.session.members.values():
            members.enforce(self.floor, book, member, True)

    def change_status(self, book: Book, command: StatusCommand) -> None:
        if isinstance(command, DelistInstrument):
            self.delist(book)
        elif isinstance(command, KnockOut):
            matching.cancel_all(self.floor, book, book.orders(), KNOCKED_OUT)
            book.status.provider_status = PAYING
            if book.is_provider_led:
                provider.enforce(self.floor, book)
            self.settle(book)
        else:
            control.stop(self.floor, book, isinstance(command, SuspendInstrument), book.status.is_halted)
            self.settle(book)

    def intervene(self, command: Intervene) -> Rejected | None:
        scope, measure, session = command.scope, command.measure, self.sessions.get(command.scope.market)
        if session is None or not control.is_valid(measure):
            return self.refuse(scope.market, command.id, "invalid_terms", {})
        if isinstance(measure, Announce):
            return None
        classes = [scope.instrument_class] if scope.instrument_class else list(session.rules.classes)
        if isinstance(measure, (Halt, Resume)) and not scope.symbols:
            others = [name for name in session.halted_classes if name not in classes]
            session.halted_classes = others + classes if isinstance(measure, Halt) else others
        named = [self.books[symbol] for symbol in scope.symbols if symbol in self.books]
        for book in named if scope.symbols else self.books_of(scope.market):
            if book.session is session and book.terms.instrument_class in classes:
                control.take(self.floor, book, measure, bool(scope.symbols))
                self.settle(book)
                if isinstance(measure, Delay):
                    session.late_end_us = max(session.late_end_us, control.latest_end_us(book))
        if isinstance(measure, Delay):
            self.add_session(session)
        return None

    def _may_have_made(self, number: int) -> bool:
        """A book that has moved here made its earlier contracts under another partition's numbers."""
        last = self.floor.trade_count
        return 0 < number <= last or number // NUMBERS_PER_PARTITION > last // NUMBERS_PER_PARTITION

    def amend_contract(self, change: AmendContract) -> Rejected | None:
        """Its instrument may have been delisted since."""
        if not self._may_have_made(change.number) or (
            change.price is not None and not 0 < change.price <= HIGHEST_PRICE
        ):
            return self.refuse("", str(change.number), "invalid_terms", {})
        self.floor.events.append(Amended(change.number, change.symbol, change.price, change.value))
        book = self.books.get(change.symbol)
        if book is not None:
            amendments.take_from_totals(book, change)
            self.settled.add(book.symbol)
        return None

    def remedy_contract(self, remedy: RemedyContract) -> Rejected | None:
        """It moves no price and no total."""
        floor = self.floor
        if not (self._may_have_made(remedy.number) and 0 < remedy.price <= HIGHEST_PRICE and remedy.qty > 0):
            return self.refuse("", str(remedy.number), "invalid_terms", {})
        is_trade = remedy.kind != CASH_ADJUSTMENT
        floor.trade_count += 1 if is_trade else 0
        floor.events.append(Remedied(remedy.number, remedy.symbol, floor.trade_count if is_trade else None))
        if remedy.symbol in self.books:
            self.settled.add(remedy.symbol)
        return None

    def delist(self, book: Book) -> None:
        matching.cancel_all(self.floor, book, book.orders(), DELISTED)
        duties.end_all(self.floor, book)
        del self.books[book.symbol]
        self.floor.events.append(PhaseChanged(book.symbol, CLOSED))
