"""The scripted other side of a test. Each move is made before the next is worked out."""

from collections.abc import Iterator

from trading.conformance.instruments import AWAY, COUNTERPARTY, HALF, Script
from trading.engine import commands as c
from trading.engine.book import Book
from trading.engine.engine import Engine
from trading.engine.ladder import Order
from trading.units import to_units

Moves = Iterator[c.MemberCommand]
# An order of the largest value that a market takes uses up no more quotes than this.
MOST_RENEWALS = 50


def quotes(engine: Engine, script: Script) -> Moves:
    """It always quotes both sides, which on a market that a provider leads keeps the book out of reservation."""
    for book in engine.books.values():
        bid, ask = (book.nearest_tick(to_units(price)) for price in (script.bid, script.ask))
        qty = max(book.largest_value // ask // MOST_RENEWALS // book.lot + 1, 1) * book.lot
        for _ in range(MOST_RENEWALS + 1):
            sides = [side.get(COUNTERPARTY) for side in (book.quoted_bids, book.quoted_asks)]
            if all(side is not None and side.qty for side in sides):
                break
            yield c.NewQuote("", "", COUNTERPARTY, book.symbol, "", bid, ask, qty, qty)


def answer(engine: Engine, script: Script, command: c.Command) -> Moves:
    yield from quotes(engine, script)
    order = engine.floor.orders.get(command.id) if isinstance(command, c.NewOrder) else None
    book = engine.books[script.isin_of(HALF)]
    if order is not None and order.entry.symbol == book.symbol:
        yield from _take(book, script, order, order.qty // book.lot // 2 * book.lot)


def while_away(engine: Engine, script: Script) -> Moves:
    book = engine.books[script.isin_of(AWAY)]
    for order in book.orders():
        yield from _take(book, script, order, order.qty)


def _take(book: Book, script: Script, order: Order, qty: int) -> Moves:
    """Only inside its own quote, where it cannot meet itself."""
    if qty and order.type in (c.LIMIT, c.ICEBERG) and to_units(script.bid) < order.price < to_units(script.ask):
        yield c.NewOrder(
            "", "", COUNTERPARTY, book.symbol, c.SELL if order.is_buy else c.BUY, c.LIMIT, qty, order.price
        )
        for left in [each for each in book.orders() if each.entry.member == COUNTERPARTY and each.type == c.LIMIT]:
            yield c.CancelOrder(left.id, COUNTERPARTY)
