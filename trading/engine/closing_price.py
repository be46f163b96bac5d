"""Trading at the closing price: the orders that accept it are matched by time alone (ExtraMOT 2045)."""

from trading.engine.book import Book
from trading.engine.commands import LIMIT, MARKET_TO_LIMIT
from trading.engine.events import AT_CLOSING_PRICE, Modified
from trading.engine.floor import Floor
from trading.engine.ladder import Ladder, Order


def place(floor: Floor, book: Book, order: Order) -> None:
    price = book.prices.closing or 0
    if order.type == MARKET_TO_LIMIT:
        order.type, order.price = LIMIT, price
        floor.events.append(Modified(order.id, price, order.qty))
    while order.qty and order.accepts(price):
        resting = _earliest(book.asks if order.is_buy else book.bids, price)
        if resting is None:
            break
        qty = min(order.qty, resting.qty)
        order.qty -= qty
        floor.fill_whole(book, resting, qty)
        floor.trade(book, order, resting, price, qty, AT_CLOSING_PRICE, order.entry.side)
    if order.qty:
        floor.rest(book, order)


def _earliest(ladder: Ladder, price: int) -> Order | None:
    earliest: Order | None = None
    for rank in reversed(ladder.ranks):
        if rank < price * ladder.sign:
            break
        first = ladder.levels[rank].first
        if earliest is None or first.seq < earliest.seq:
            earliest = first
    return earliest
