"""What a book displays: never hidden quantity, a sleeping stop, or an order that waits on a request for execution."""

from collections.abc import Iterator

from trading.engine.book import Book
from trading.engine.commands import QUOTE
from trading.engine.duties import obligation_of
from trading.engine.ladder import Ladder, Order

# A price, which is None for orders without one, the displayed quantity, and the number of orders.
Level = tuple[int | None, int, int]


def _is_waiting(book: Book, order: Order) -> bool:
    """The provider must learn nothing of the orders behind a request for execution."""
    return book.status.request_ends_us is not None and order.seq >= book.status.request_seq


def levels_of(book: Book, ladder: Ladder) -> Iterator[Level]:
    for rank in reversed(ladder.ranks):
        level = ladder.levels[rank]
        qty, count = level.qty - level.hidden, level.count
        order: Order | None = level.last
        while order is not None and _is_waiting(book, order):
            qty, count, order = qty - order.qty + order.hidden, count - 1, order.ahead
        if count:
            yield level.first.price or None, qty, count


def orders_of(book: Book, ladder: Ladder) -> Iterator[Order]:
    for rank in reversed(ladder.ranks):
        order: Order | None = ladder.levels[rank].first
        while order is not None and not _is_waiting(book, order):
            yield order
            order = order.behind


def named_firm(book: Book, order: Order) -> int | None:
    """Whose quote it is, where its scheme names it (AIM 2020)."""
    obligation = obligation_of(book, order.entry.member) if order.type == QUOTE else None
    return int(order.entry.member) if obligation and book.session.rules.quoting[obligation.role].is_named else None
