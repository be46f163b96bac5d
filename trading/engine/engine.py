"""The engine's one entrance: commands go in, events come out."""

from msgspec.structs import replace

from trading.engine import continuous, handover, matching, negotiated, offers, quotes, requests, rights
from trading.engine.allowances import check_allowances, is_always_permitted, use_allowances
from trading.engine.book import Book
from trading.engine.checks import refuse
from trading.engine.commands import (
    BUY,
    LIMIT,
    OFFER,
    QUOTE,
    REQUEST,
    RESPONSE,
    AdoptBook,
    AmendContract,
    CancelOrder,
    ChangeTerms,
    Command,
    ConfirmTrade,
    DeleteOrders,
    Entry,
    ExecuteRequest,
    Intervene,
    ListInstrument,
    MassCancel,
    ModifyOrder,
    Negotiate,
    NewOrder,
    NewQuote,
    NewRequest,
    NewResponse,
    OpenPartition,
    ReleaseBook,
    RemedyContract,
    Sent,
    SetMember,
    SetProviderStatus,
    SetShortCodes,
    StartDay,
    StatusCommand,
    Tick,
)
from trading.engine.events import DECLINED, REQUESTED, Accepted, Event, Rejected
from trading.engine.ladder import Order
from trading.engine.order_checks import check_change, check_order, is_plain_limit_order
from trading.engine.permissions import check_entry
from trading.engine.request_checks import check_request, check_response, check_response_change
from trading.engine.sides import sides_of
from trading.engine.venue import Venue


class Engine(Venue):
    """No command raises: one that cannot be carried out gives a `Rejected` event and changes nothing."""

    def run(self, at_us: int, command: Command) -> list[Event]:
        """Fire the timers due by a moment, then apply a command. Time never moves back."""
        floor = self.floor
        if self.timers and self.timers[0][0] <= at_us:
            events: list[Event] = []
            floor.events = events
            self.fire_timers(at_us)
            return events + self.run(at_us, command)
        if at_us > floor.now_us:
            floor.now_us = at_us
        if isinstance(command, Sent) and command.ticket:
            return self._apply_once(command, command.ticket, command.id)
        return self.apply(command)

    def _apply_once(self, command: Command, ticket: str, id: str) -> list[Event]:
        earlier = self.references.get(ticket)
        if earlier is not None:
            return [self.refuse("", id, "id_in_use", {"order": earlier})]
        events = self.apply(command)
        self.references[ticket] = id
        return events

    def apply(self, command: Command) -> list[Event]:
        """Apply a command at the current time."""
        events: list[Event] = []
        self.floor.events = events
        if isinstance(command, NewOrder):
            refusal = self._enter_order(command)
        elif isinstance(command, CancelOrder):
            refusal = self._cancel(command)
        elif isinstance(command, ModifyOrder):
            refusal = self._modify(command)
        else:
            refusal = self._apply_other(command)
        return events if refusal is None else [refusal]

    def _apply_other(self, command: Command) -> Rejected | None:
        if isinstance(command, (NewQuote, NewResponse, NewRequest, Negotiate, ConfirmTrade)):
            return self._enter_other(command)
        if isinstance(command, ExecuteRequest):
            return self._execute(command)
        if isinstance(command, MassCancel):
            return self._cancel_many(command)
        if isinstance(command, SetMember):
            return self.set_member(command)
        if isinstance(command, ListInstrument):
            return self.list_instrument(command)
        if isinstance(command, AmendContract):
            return self.amend_contract(command)
        if isinstance(command, RemedyContract):
            return self.remedy_contract(command)
        if isinstance(command, Intervene):
            return self.intervene(command)
        if isinstance(command, (OpenPartition, ReleaseBook, AdoptBook)):
            return handover.apply(self, command)
        if isinstance(command, StartDay):
            self.start_day(command)
        elif isinstance(command, SetShortCodes):
            self.set_short_codes(command)
        elif isinstance(command, DeleteOrders):
            self.delete_orders(command)
        elif not isinstance(command, (Tick, NewOrder, CancelOrder, ModifyOrder)):
            return self._change_book(command)
        return None

    def _change_book(self, command: StatusCommand | ChangeTerms | SetProviderStatus) -> Rejected | None:
        book = self.books.get(command.symbol)
        if book is None:
            id = command.id if isinstance(command, SetProviderStatus) else command.symbol
            return self.refuse("", id, "unknown_instrument", {"symbol": command.symbol})
        if isinstance(command, ChangeTerms):
            return self.change_terms(book, command)
        if not isinstance(command, SetProviderStatus):
            self.change_status(book, command)
            return None
        refusal = quotes.check_status(book, command)
        if refusal is None:
            quotes.set_status(self.floor, book, command)
            self.settle(book)
        return refusal

    def _check_entry(self, book: Book | None, entry: Entry) -> Rejected | None:
        # First of all, so that a resend is recognised even after a suspension or the close.
        earlier = self.references.get(entry.reference)
        if earlier is not None or entry.id in self.floor.orders:
            market = "" if book is None else book.session.market
            return self.refuse(market, entry.id, "id_in_use", {"order": earlier or entry.id})
        if book is None:
            return self.refuse("", entry.id, "unknown_instrument", {"symbol": entry.symbol})
        for side in sides_of(book, entry):
            refusal = check_entry(self.floor, book, side, isinstance(entry, NewOrder))
            refusal = refusal or check_allowances(book, side, side.qty, self.floor.now_us)
            if refusal is not None:
                return refusal
        return None

    def _note_entry(self, book: Book, entry: Entry, side: NewOrder) -> None:
        self.references[entry.reference] = entry.id
        use_allowances(book, side, side.qty, self.floor.now_us)

    def _enter_order(self, entry: NewOrder) -> Rejected | None:
        floor, book = self.floor, self.books.get(entry.symbol)
        is_new = entry.reference not in self.references and entry.id not in floor.orders
        if is_new and book is not None and is_plain_limit_order(book, entry):
            self.references[entry.reference] = entry.id
            floor.events.append(Accepted(entry.id))
            continuous.place(floor, book, Order(entry))
            if len(floor.events) > 1:
                self.settle(book)
            return None
        refusal = self._check_entry(book, entry)
        if refusal is not None or book is None:
            return refusal
        if entry.type == OFFER:
            return self._enter_offer(book, entry)
        refusal = check_order(book, entry, floor.now_us) or rights.check_entry(book, entry, floor.now_us)
        if refusal is None:
            self._note_entry(book, entry, entry)
            if is_always_permitted(book, entry):
                book.cleared[entry.member] = entry.origin
            floor.events.append(Accepted(entry.id))
            matching.enter(floor, book, Order(entry))
            self.settle(book)
        return refusal

    def _enter_offer(self, book: Book, entry: NewOrder) -> Rejected | None:
        refusal = offers.check_entry(book, entry, self.floor.now_us)
        if refusal is None:
            self._note_entry(book, entry, entry)
            self.floor.events.append(Accepted(entry.id))
            offers.enter(self.floor, book, entry)
        return refusal

    def _enter_other(self, entry: NewQuote | NewResponse | NewRequest | Negotiate | ConfirmTrade) -> Rejected | None:
        book = self.books.get(entry.symbol)
        refusal = self._check_entry(book, entry)
        if refusal is not None or book is None:
            return refusal
        if not isinstance(entry, (NewRequest, ConfirmTrade)) and (
            entry.second_id == entry.id or entry.second_id in self.floor.orders
        ):
            return refuse(book, entry.id, "id_in_use", {"order": entry.second_id})
        side = sides_of(book, entry)[0]
        if isinstance(entry, NewQuote):
            refusal = quotes.enter_quote(self.floor, book, entry)
        elif isinstance(entry, NewRequest):
            refusal = check_request(book, entry)
            if refusal is None:
                requests.open_request(self.floor, book, entry)
        elif isinstance(entry, NewResponse):
            refusal = check_response(book, entry)
            if refusal is None:
                requests.respond(self.floor, book, entry)
        elif isinstance(entry, Negotiate):
            refusal = negotiated.negotiate(self.floor, book, entry)
        else:
            refusal = negotiated.confirm(self.floor, book, entry)
        if refusal is None:
            self._note_entry(book, entry, side)
            self.settle(book)
        return refusal

    def _cancel(self, cancel: CancelOrder) -> Rejected | None:
        floor = self.floor
        order = floor.orders.get(cancel.id)
        if order is None:
            return self.refuse(cancel.market, cancel.id, "unknown_order", {"order": cancel.id})
        book, is_own = self.books[order.entry.symbol], order.entry.member == cancel.member
        if is_own and book.is_plain and order.type == LIMIT:
            floor.cancel(book, order, REQUESTED)
            return None
        if not is_own and not (order.id in book.proposals and book.proposals[order.id].counterparty == cancel.member):
            return self.refuse(cancel.market, cancel.id, "unknown_order", {"order": cancel.id})
        refusal = _check_withdrawal(book, order, floor.now_us)
        if refusal is not None:
            return refusal
        if is_own:
            matching.withdraw(floor, book, order)
        else:
            matching.cancel(floor, book, order, DECLINED)
        self.settle(book)
        return None

    def _modify(self, change: ModifyOrder) -> Rejected | None:
        order = self.floor.orders.get(change.id)
        if order is None or order.entry.member != change.member:
            return self.refuse(change.market, change.id, "unknown_order", {"order": change.id})
        book = self.books[order.entry.symbol]
        if change.qty is not None and change.from_qty is not None:
            qty = change.qty - max(change.from_qty - order.qty, 0)
            if qty <= 0:
                return refuse(book, change.id, "already_filled")
            change = replace(change, qty=qty)
        is_response = order.type == RESPONSE
        refusal = check_response_change(book, order, change) if is_response else check_change(book, order, change)
        refusal = refusal or rights.check_change(book, order, change, self.floor.now_us)
        if refusal is None and not matching.keeps_priority(order, change):
            refusal = self._allow_fresh_entry(book, order, change)
        if refusal is None:
            matching.modify(self.floor, book, order, change)
            self.settle(book)
        return refusal

    def _allow_fresh_entry(self, book: Book, order: Order, change: ModifyOrder) -> Rejected | None:
        """A change that loses priority meets the member's permissions and limits as a new order does."""
        qty, price = change.qty or order.qty, change.price or order.price or None
        entry = replace(order.entry, qty=qty, price=price, stop_price=change.stop_price or order.entry.stop_price)
        added_qty, now_us = max(qty - order.qty, 0), self.floor.now_us
        refusal = check_entry(self.floor, book, entry, True) or check_allowances(book, entry, added_qty, now_us)
        if refusal is None:
            use_allowances(book, entry, added_qty, now_us)
        return refusal

    def _execute(self, command: ExecuteRequest) -> Rejected | None:
        order = self.floor.orders.get(command.id)
        if order is None or order.entry.member != command.member or order.type != REQUEST:
            return self.refuse(command.market, command.id, "unknown_request", {"order": command.id})
        book = self.books[order.entry.symbol]
        request = book.requests[order.id]
        refusal = requests.check_execution(book, request, command)
        if refusal is None:
            requests.execute(self.floor, book, request, (command.side or request.command.side) == BUY)
            self.settle(book)
        return refusal

    def _check_scope(self, command: MassCancel) -> Rejected | None:
        """A mistyped scope must not pass for one with nothing in it."""
        id, code = command.id, command.access_code
        if command.market and command.market not in self.sessions:
            return self.refuse("", id, "unknown_market", {"market": command.market})
        if command.symbol and command.symbol not in self.books:
            return self.refuse(command.market, id, "unknown_instrument", {"symbol": command.symbol})
        members = [session.members.get(command.member) for session in self.sessions.values()]
        codes = [
            each for member in members if member is not None for each in (*member.access_codes, *member.inactive_codes)
        ]
        if code is not None and code not in codes:
            return self.refuse(command.market, id, "access_code", {"code": code})
        return None

    def _cancel_many(self, command: MassCancel) -> Rejected | None:
        """Orders that cannot be cancelled now stay. The command is refused if those are all that it finds."""
        refusal = self._check_scope(command)
        if refusal is not None:
            return refusal
        found: dict[str, list[Order]] = {}
        refusals: list[tuple[int, Rejected]] = []
        for order in self.books[command.symbol].orders() if command.symbol else self.floor.orders.values():
            book = self.books[order.entry.symbol]
            if _is_covered(order, book, command):
                refusal = _check_withdrawal(book, order, self.floor.now_us)
                if refusal is None:
                    found.setdefault(book.symbol, []).append(order)
                else:
                    refusals.append((order.seq, refusal))
        if refusals and not found:
            return replace(min(refusals)[1], id=command.id)
        for symbol in sorted(found):
            matching.cancel_all(self.floor, self.books[symbol], found[symbol], REQUESTED)
            self.settle(self.books[symbol])
        return None


def _check_withdrawal(book: Book, order: Order, now_us: int) -> Rejected | None:
    if order.type == OFFER:
        return offers.check_withdrawal(book, order)
    return refuse(book, order.id, "market_closed") if book.is_closed else rights.check_withdrawal(book, order, now_us)


def _is_covered(order: Order, book: Book, command: MassCancel) -> bool:
    entry = order.entry
    if entry.member != command.member or command.market not in ("", book.session.market):
        return False
    if command.customer not in (None, entry.origin.customer) or (command.only_quotes and order.type != QUOTE):
        return False
    if not entry.reference.startswith(command.prefix):
        return False
    side = book.requests[order.id].command.side if order.type == REQUEST else entry.side
    return command.access_code in (None, entry.origin.access_code) and command.side in (None, side)
