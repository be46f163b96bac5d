"""What every book shares: the live orders, the counters, the time, and the events of the command in hand."""

from trading.engine.book import Book
from trading.engine.commands import CLIENT, QUOTE
from trading.engine.day_prices import OFF_BOOK, record_contract
from trading.engine.events import Cancelled, Event, PhaseChanged, Traded
from trading.engine.ladder import Order, resize
from trading.engine.prices import divide_to


class Floor:
    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}
        # What each member's short codes stand for.
        self.short_codes: dict[str, dict[int, str]] = {}
        self.events: list[Event] = []
        self.now_us = 0
        self.trade_count = 0
        self.sequence = 0

    def register(self, order: Order) -> None:
        """Make an order live, with the latest priority."""
        self.sequence += 1
        order.seq = self.sequence
        self.orders[order.id] = order

    def rest(self, book: Book, order: Order) -> None:
        if order.entry.peak:
            order.hidden = max(order.qty - order.entry.peak, 0)
        self.sequence += 1
        order.seq = self.sequence
        self.orders[order.id] = order
        (book.bids if order.is_buy else book.asks).add(order, order.price)

    def keep_off_book(self, book: Book, order: Order) -> None:
        self.register(order)
        book.off_book[order.id] = order

    def lift(self, book: Book, order: Order) -> None:
        """Take a live order away, and report nothing."""
        del self.orders[order.id]
        level = order.level
        if level is None:
            del book.off_book[order.id]
        else:
            level.ladder.remove(order, level)

    def cancel(self, book: Book, order: Order, cause: str) -> None:
        self.lift(book, order)
        self.events.append(Cancelled(order.id, order.qty, cause))
        order.qty = 0

    def drop(self, order: Order, cause: str) -> None:
        """End an order that is not live: an incoming one, or one that was lifted."""
        self.events.append(Cancelled(order.id, order.qty, cause))
        order.qty = 0

    def fill(self, book: Book, order: Order, qty: int, hidden: int = 0) -> None:
        """Take a traded quantity off a live order, leaving `hidden` of the rest undisplayed."""
        if qty == order.qty:
            self.lift(book, order)
            order.qty = 0
        else:
            resize(order, order.qty - qty, hidden)

    def fill_whole(self, book: Book, order: Order, qty: int) -> None:
        """As `fill`, where an iceberg counts whole. It then shows a full peak, in the same place."""
        peak = order.entry.peak
        self.fill(book, order, qty, max(order.qty - qty - peak, 0) if peak else 0)

    def trade(self, book: Book, order: Order, other: Order, price: int, qty: int, kind: str, aggressor: str) -> None:
        """Report a contract between two opposite orders. Their quantities are the caller's to reduce."""
        if book.status.duties:
            self._count_for_duties(book, order, other, qty)
        buy, sell = (order.id, other.id) if order.is_buy else (other.id, order.id)
        self.report_trade(book, buy, sell, price, qty, kind, aggressor)

    def _count_for_duties(self, book: Book, order: Order, other: Order, qty: int) -> None:
        """A member's trade with itself counts only if it is for a client (AIM-2009 Art.16)."""
        for own, opposite in ((order.entry, other.entry), (other.entry, order.entry)):
            if own.type == QUOTE and (own.member != opposite.member or opposite.origin.capacity == CLIENT):
                for duty in book.status.duties:
                    if duty.member == own.member:
                        duty.traded_qty, duty.traded_us = duty.traded_qty + qty, self.now_us

    def report_trade(self, book: Book, buy: str, sell: str, price: int, qty: int, kind: str, aggressor: str) -> None:
        rules, offer = book.rules, book.terms.offer
        settles = book.currency.settlement_dates[(book.terms.settlement_days or rules.settlement_days) - 1]
        if offer is not None and kind == offer.kind:
            settles = offer.settlement_date
        else:
            record_contract(book, price, qty, kind, self.now_us)
            book.status.offered_qty += 0 if book.rights is None else qty
        self.trade_count += 1
        cash = divide_to(book.currency.minor_unit, price * qty, rules.quoted_per)
        publishes_us = self._defer(book, price * qty) if kind in OFF_BOOK else 0
        self.events.append(
            Traded(self.trade_count, book.symbol, buy, sell, price, qty, cash, kind, aggressor, settles, publishes_us)
        )

    def _defer(self, book: Book, value: int) -> int:
        deferral = book.session.rules.deferral
        if not deferral.by_us or value < book.worth(deferral.least_value):
            return 0
        book.status.publications.append(self.now_us + deferral.by_us)
        return book.status.publications[-1]

    def set_phase(self, book: Book, phase: str) -> None:
        if phase != book.status.phase:
            self.events.append(PhaseChanged(book.symbol, phase))
        book.set_phase(phase)
