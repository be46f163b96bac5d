"""The engine's one entrance: commands go in, events come out."""

from trading.engine.book import Book
from trading.engine.checks import check_entry, check_phase, check_price, check_quantity, refuse
from trading.engine.commands import (
    CancelOrder,
    Command,
    DelistInstrument,
    InstrumentCommand,
    ListInstrument,
    ModifyOrder,
    NewOrder,
    SetMember,
    StartDay,
    SuspendInstrument,
    Tick,
)
from trading.engine.events import (
    DELISTED,
    EXPIRED,
    MEMBER_SUSPENDED,
    REQUESTED,
    DayEnded,
    Event,
    PhaseChanged,
    Rejected,
)
from trading.engine.matching import Matcher
from trading.engine.rules import CLOSED
from trading.engine.session import Session
from trading.engine.state import Prices


class Engine:
    """No command raises: one that cannot be carried out gives a `Rejected` event and changes nothing."""

    def __init__(self) -> None:
        self.now_us = 0
        self.sessions: dict[str, Session] = {}
        self.books: dict[str, Book] = {}
        self.matcher = Matcher()
        # The order behind each reference that was used today or is still live.
        self.references: dict[str, str] = {}

    def run(self, at_us: int, command: Command) -> list[Event]:
        """Fire the timers due by a moment, then apply a command. Time never moves back."""
        events: list[Event] = []
        session = self._next_session_due()
        while session is not None and (session.next_phase_us() or 0) <= at_us:
            self._start_phase(session, events)
            session = self._next_session_due()
        self.now_us = max(self.now_us, at_us)
        return events + self.apply(command)

    def apply(self, command: Command) -> list[Event]:
        """Apply a command at the current time."""
        if isinstance(command, NewOrder):
            return self._enter(command)
        if isinstance(command, CancelOrder):
            return self._cancel(command)
        if isinstance(command, ModifyOrder):
            return self._modify(command)
        if isinstance(command, Tick):
            return []
        if isinstance(command, StartDay):
            return self._start_day(command)
        if isinstance(command, SetMember):
            return self._set_member(command)
        if isinstance(command, ListInstrument):
            return self._list(command)
        return self._change_status(command)

    def next_timer_us(self) -> int | None:
        session = self._next_session_due()
        return None if session is None else session.next_phase_us()

    def _enter(self, entry: NewOrder) -> list[Event]:
        book = self.books.get(entry.symbol)
        # First of all, so that a resend is recognised even after a suspension or the close.
        earlier = self.references.get(entry.reference)
        if earlier is not None or entry.id in self.matcher.orders:
            market = "" if book is None else book.session.market
            return self._refuse(market, entry.id, "id_in_use", {"order": earlier or entry.id})
        if book is None:
            return self._refuse("", entry.id, "unknown_instrument", {"symbol": entry.symbol})
        refusal = check_entry(book, entry)
        if refusal is not None:
            return [refusal]
        self.references[entry.reference] = entry.id
        return self.matcher.enter(book, entry, self.now_us)

    def _cancel(self, cancel: CancelOrder) -> list[Event]:
        order = self.matcher.orders.get(cancel.id)
        if order is None or order.member != cancel.member:
            return self._refuse(cancel.market, cancel.id, "unknown_order", {"order": cancel.id})
        book = self.books[order.symbol]
        if book.session.phase == CLOSED:
            return [refuse(book, order.id, "market_closed")]
        return [self.matcher.cancel(book, order, REQUESTED)]

    def _modify(self, change: ModifyOrder) -> list[Event]:
        order = self.matcher.orders.get(change.id)
        if order is None or order.member != change.member:
            return self._refuse(change.market, change.id, "unknown_order", {"order": change.id})
        book = self.books[order.symbol]
        price = order.price if change.price is None else change.price
        qty = order.qty if change.qty is None else change.qty
        refusal = check_phase(book, order.id)
        # The static price may have moved since entry. That must not stop a member from reducing its order.
        if refusal is None and (price != order.price or qty > order.qty):
            refusal = check_price(book, order.id, price)
        refusal = refusal or check_quantity(book, order.id, qty, price)
        return [refusal] if refusal is not None else self.matcher.modify(book, order, price, qty, self.now_us)

    def _set_member(self, member: SetMember) -> list[Event]:
        session = self.sessions.get(member.market)
        if session is None:
            return self._refuse("", member.member, "invalid_terms", {})
        session.members[member.member] = member
        events: list[Event] = []
        if member.suspended_under:
            for book in self._books_of(session):
                for order in book.orders():
                    if order.member == member.member:
                        events.append(self.matcher.cancel(book, order, MEMBER_SUSPENDED))
        return events

    def _list(self, terms: ListInstrument) -> list[Event]:
        session = self.sessions.get(terms.market)
        if session is None or not _are_valid(terms, session):
            return self._refuse(terms.market, terms.symbol, "invalid_terms", {})
        old = self.books.get(terms.symbol)
        events = [] if old is None else self._clear(old, DELISTED)
        price = terms.reference_price
        book = Book(terms, session, Prices(price, price, price), False)
        self.books[terms.symbol] = book
        events.append(PhaseChanged(book.symbol, book.phase))
        return events

    def _change_status(self, command: InstrumentCommand) -> list[Event]:
        book = self.books.get(command.symbol)
        if book is None:
            return self._refuse("", command.symbol, "unknown_instrument", {"symbol": command.symbol})
        events: list[Event] = []
        if isinstance(command, DelistInstrument):
            events = self._clear(book, DELISTED)
            del self.books[book.symbol]
            events.append(PhaseChanged(book.symbol, CLOSED))
        else:
            book.suspended = isinstance(command, SuspendInstrument)
            _update_phase(book, events)
        return events

    def _start_day(self, start: StartDay) -> list[Event]:
        if all(start.day > session.day for session in self.sessions.values()):
            self.references = {order.reference: order.id for order in self.matcher.orders.values()}
        previous = self.sessions.get(start.market)
        session = Session(start, {} if previous is None else previous.members)
        self.sessions[start.market] = session
        for book in self._books_of(session):
            book.join(session)
        return []

    def _start_phase(self, session: Session, events: list[Event]) -> None:
        opens = session.phase == CLOSED
        session.start_next_phase()
        closes = session.phase == CLOSED
        for book in self._books_of(session):
            if opens:
                book.open_day()
            if closes and book.has_started():
                events.extend(self._clear(book, EXPIRED))
                events.append(book.close_day())
            _update_phase(book, events)
        if closes:
            events.append(DayEnded(session.market, session.day))

    def _next_session_due(self) -> Session | None:
        first: Session | None = None
        first_us = 0
        for session in self.sessions.values():
            due_us = session.next_phase_us()
            if due_us is not None and (first is None or due_us < first_us):
                first, first_us = session, due_us
        return first

    def _books_of(self, session: Session) -> list[Book]:
        return [book for book in self.books.values() if book.session.market == session.market]

    def _clear(self, book: Book, cause: str) -> list[Event]:
        return [self.matcher.cancel(book, order, cause) for order in book.orders()]

    def _refuse(self, market: str, id: str, code: str, figures: dict[str, str]) -> list[Event]:
        """Refuse with no book at hand. A command that names no market gets the first market's article."""
        session = self.sessions.get(market) or next(iter(self.sessions.values()), None)
        return [Rejected(id, code, "" if session is None else session.rules.articles[code], figures)]


def _update_phase(book: Book, events: list[Event]) -> None:
    phase = book.due_phase()
    if phase != book.phase:
        book.phase = phase
        events.append(PhaseChanged(book.symbol, phase))


def _are_valid(terms: ListInstrument, session: Session) -> bool:
    rules = session.rules.classes.get(terms.instrument_class)
    if rules is None or terms.lot <= 0 or terms.reference_price <= 0 or (terms.order_limit_bp or 0) < 0:
        return False
    if terms.tick is not None:
        return terms.tick > 0
    return "" in rules.ticks or terms.tick_band in rules.ticks
