"""From a book to plain records, and back."""

from trading.engine.book import Book
from trading.engine.commands import NEGOTIATED, OFFER, QUOTE, REQUEST, RESPONSE, STOPS
from trading.engine.ladder import Order, priority
from trading.engine.state import SavedBook, SavedOrder
from trading.engine.venue import Venue


def save_book(book: Book) -> SavedBook:
    return SavedBook(
        book.listing,
        book.prices,
        book.status,
        [SavedOrder(o.entry, o.type, o.price, o.qty, o.hidden, o.seq) for o in sorted(book.orders(), key=priority)],
        list(book.requests.values()),
        list(book.proposals.values()),
    )


def restore_book(venue: Venue, stored: SavedBook) -> Book:
    book = Book(stored.listing, venue.sessions[stored.listing.market], stored.prices, stored.status)
    venue.books[book.symbol] = book
    book.requests = {request.command.id: request for request in stored.requests}
    book.proposals = {trade.id: trade for trade in stored.proposals}
    for each in stored.orders:
        venue.floor.orders[each.entry.id] = _restore_order(book, each)
    return book


def _restore_order(book: Book, saved: SavedOrder) -> Order:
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
