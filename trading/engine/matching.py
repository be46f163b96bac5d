"""Entering, changing and cancelling an order, in whichever phase and model. Every command here passed its checks."""

from msgspec.structs import replace

from trading.engine import closing_price, continuous, provider, requests, stops
from trading.engine.book import Book
from trading.engine.commands import LIMIT, NEGOTIATED, QUOTE, REQUEST, RESPONSE, STOPS, UNPRICED, ModifyOrder
from trading.engine.events import REQUESTED, Modified
from trading.engine.floor import Floor
from trading.engine.ladder import Order, priority, resize
from trading.engine.rules import CLOSING_PRICE_TRADING, CONTINUOUS


def enter(floor: Floor, book: Book, order: Order) -> None:
    if order.type == UNPRICED:
        order.type, order.price = LIMIT, unpriced_limit(book, order.is_buy)
        floor.events.append(Modified(order.id, order.price, order.qty))
    place(floor, book, order)


def unpriced_limit(book: Book, is_buy: bool) -> int:
    """The next valid price that betters an order's own side (AIM 2023)."""
    return book.price_above(book.bids.best_price()) if is_buy else book.price_below(book.asks.best_price())


def place(floor: Floor, book: Book, order: Order) -> None:
    phase = book.status.phase
    if order.type in STOPS:
        stops.put_to_sleep(floor, book, order)
    elif order.type == RESPONSE:
        floor.keep_off_book(book, order)
    elif book.is_provider_led:
        provider.place(floor, book, order)
    elif phase == CONTINUOUS:
        continuous.place(floor, book, order)
    elif phase == CLOSING_PRICE_TRADING:
        closing_price.place(floor, book, order)
    else:
        floor.rest(book, order)


def wake_stops(floor: Floor, book: Book) -> None:
    """Run the stops that the session's last contract reaches. Those that they wake in turn queue behind them."""
    queue: list[Order] = []
    done = 0
    while True:
        if book.status.phase == CONTINUOUS and book.prices.trade_count:
            queue += stops.wake(floor, book, book.prices.dynamic, book.prices.dynamic)
        if done == len(queue):
            return
        place(floor, book, queue[done])
        done += 1


def keeps_priority(order: Order, change: ModifyOrder) -> bool:
    return (
        change.price in (None, order.price)
        and (change.qty is None or change.qty <= order.qty)
        and change.stop_price in (None, order.entry.stop_price)
    )


def modify(floor: Floor, book: Book, order: Order, change: ModifyOrder) -> None:
    price = order.price if change.price is None else change.price
    qty = order.qty if change.qty is None else change.qty
    floor.events.append(Modified(order.id, price or None, qty, change.stop_price))
    if keeps_priority(order, change):
        # A reduction comes out of the hidden part first.
        resize(order, qty, max(order.hidden - (order.qty - qty), 0))
        return
    # It loses its priority, so it is a fresh entry and can trade (AIM 2025).
    floor.lift(book, order)
    order.price, order.qty, order.hidden = price, qty, 0
    if change.stop_price is not None:
        order.entry = replace(order.entry, stop_price=change.stop_price)
    place(floor, book, order)


def cancel(floor: Floor, book: Book, order: Order, cause: str) -> None:
    """End one order of any type, unless it has already gone with another."""
    if not order.qty:
        return
    floor.cancel(book, order, cause)
    if order.type == REQUEST:
        requests.close(floor, book, order.id)
    elif order.type == NEGOTIATED:
        del book.proposals[order.id]


def cancel_all(floor: Floor, book: Book, orders: list[Order], cause: str) -> None:
    """Oldest first, which is the one order of them that a snapshot keeps."""
    for order in sorted(orders, key=priority):
        cancel(floor, book, order, cause)


def withdraw(floor: Floor, book: Book, order: Order) -> None:
    """Cancel an order for its member. A quote or a response goes with both its sides."""
    sides = [order]
    if order.type == QUOTE:
        quoted = (book.quoted_bids.get(order.entry.member), book.quoted_asks.get(order.entry.member))
        sides = [side for side in quoted if side is not None]
    elif order.type == RESPONSE:
        sides = [each for each in book.off_book.values() if each.entry.reference == order.entry.reference]
    cancel_all(floor, book, sides, REQUESTED)
