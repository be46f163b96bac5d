"""Continuous trading: what entering, changing and cancelling an order do to a book (AIM 2025, 2040 to 2042)."""

from trading.engine.book import Book
from trading.engine.commands import BUY, DAY, FOK, SELL, NewOrder
from trading.engine.events import UNFILLED, Accepted, Cancelled, Event, Modified, Traded
from trading.engine.ladder import Ladder, Order


class Matcher:
    """Holds every live order. It is given only commands that have passed their checks."""

    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}
        self.trade_count = 0

    def enter(self, book: Book, entry: NewOrder, now_us: int) -> list[Event]:
        is_buy = entry.side == BUY
        opposite = book.asks if is_buy else book.bids
        price = entry.price
        worst_rank = opposite.ranks[0] if price is None else price * opposite.sign
        order = Order(entry.id, entry.reference, entry.member, entry.symbol, is_buy, price or 0, entry.qty)
        events: list[Event] = [Accepted(entry.id)]
        crosses = bool(opposite.ranks) and opposite.ranks[-1] >= worst_rank
        if crosses and (entry.validity != FOK or opposite.can_fill(order.qty, worst_rank)):
            self._sweep(book, order, opposite, worst_rank, now_us, events)
        if order.qty:
            if price is not None and entry.validity == DAY:
                self.rest(book, order)
            else:
                events.append(Cancelled(order.id, order.qty, UNFILLED))
        return events

    def modify(self, book: Book, order: Order, price: int, qty: int, now_us: int) -> list[Event]:
        events: list[Event] = [Modified(order.id, price, qty)]
        own, opposite = (book.bids, book.asks) if order.is_buy else (book.asks, book.bids)
        if price == order.price and qty <= order.qty:
            own.reduce(order, order.qty - qty)
            return events
        # It loses its priority, so it is a fresh entry and can trade.
        own.remove(order)
        del self.orders[order.id]
        order.price = price
        order.qty = qty
        self._sweep(book, order, opposite, price * opposite.sign, now_us, events)
        if order.qty:
            self.rest(book, order)
        return events

    def cancel(self, book: Book, order: Order, cause: str) -> Cancelled:
        (book.bids if order.is_buy else book.asks).remove(order)
        del self.orders[order.id]
        return Cancelled(order.id, order.qty, cause)

    def rest(self, book: Book, order: Order) -> None:
        (book.bids if order.is_buy else book.asks).add(order)
        self.orders[order.id] = order

    def _sweep(
        self, book: Book, order: Order, opposite: Ladder, worst_rank: int, now_us: int, events: list[Event]
    ) -> None:
        ranks = opposite.ranks
        while order.qty and ranks and ranks[-1] >= worst_rank:
            resting = opposite.levels[ranks[-1]].first
            qty = min(order.qty, resting.qty)
            order.qty -= qty
            if qty == resting.qty:
                opposite.remove(resting)
                del self.orders[resting.id]
            else:
                opposite.reduce(resting, qty)
            book.record_trade(resting.price, qty, now_us)
            self.trade_count += 1
            buy, sell, aggressor = (order.id, resting.id, BUY) if order.is_buy else (resting.id, order.id, SELL)
            price, settles = resting.price, book.rules.settlement_date
            value = price * qty // book.rules.quoted_per
            events.append(Traded(self.trade_count, book.symbol, buy, sell, price, qty, value, aggressor, settles))
