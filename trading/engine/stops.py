"""Stop orders, which sleep unseen until a price reaches them (AIM 2021, 2026; SeDeX 2024, 2025)."""

from trading.engine.book import Book
from trading.engine.commands import LIMIT, MARKET
from trading.engine.events import Triggered
from trading.engine.floor import Floor
from trading.engine.ladder import Ladder, Order, priority


def put_to_sleep(floor: Floor, book: Book, order: Order) -> None:
    floor.register(order)
    (book.buy_stops if order.is_buy else book.sell_stops).add(order, order.entry.stop_price or 0)


def wake(floor: Floor, book: Book, for_buys: int, for_sells: int) -> list[Order]:
    """Lift the stops that these prices reach, in order of entry, as market or limit orders. 0 reaches none."""
    woken = sorted(_reached(book.buy_stops, for_buys) + _reached(book.sell_stops, for_sells), key=priority)
    for order in woken:
        floor.lift(book, order)
        order.type = LIMIT if order.price else MARKET
        floor.events.append(Triggered(order.id))
    return woken


def _reached(ladder: Ladder, price: int) -> list[Order]:
    found: list[Order] = []
    for rank in reversed(ladder.ranks):
        if not price or rank < price * ladder.sign:
            break
        found += ladder.levels[rank].orders()
    return found
