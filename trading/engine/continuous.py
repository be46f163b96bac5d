"""An incoming order in continuous trading on an order-driven book (AIM 2040 to 2044)."""

from trading.engine import auction
from trading.engine.book import Book, share_a_code
from trading.engine.commands import FOK, IMMEDIATE
from trading.engine.events import BY_MATCHING, SELF_MATCH, UNFILLED
from trading.engine.floor import Floor
from trading.engine.icebergs import take_level
from trading.engine.ladder import MARKET_RANK, Ladder, Order
from trading.engine.rules import CONTINUOUS


def place(floor: Floor, book: Book, order: Order) -> None:
    opposite = book.asks if order.is_buy else book.bids
    worst_rank = order.price * opposite.sign if order.price else -MARKET_RANK
    validity, ranks = order.entry.validity, opposite.ranks
    if ranks and ranks[-1] >= worst_rank and (validity != FOK or _can_fill(book, order, opposite, worst_rank)):
        _sweep(floor, book, order, opposite, worst_rank)
        if not order.qty:
            return
    # A market order rests only by joining the auction that it started.
    if validity not in IMMEDIATE and (order.price or book.status.phase != CONTINUOUS):
        floor.rest(book, order)
    else:
        floor.drop(order, UNFILLED)


def _sweep(floor: Floor, book: Book, order: Order, opposite: Ladder, worst_rank: int) -> None:
    ranks, prices, is_guarded = opposite.ranks, book.prices, book.prevents_self_match(order)
    while order.qty and ranks and ranks[-1] >= worst_rank:
        level = opposite.levels[ranks[-1]]
        resting = level.first
        if is_guarded and share_a_code(order, resting):
            floor.drop(order, SELF_MATCH)
        elif not book.within_limits(resting.price, prices.static, prices.dynamic):
            auction.interrupt(floor, book)
            return
        elif level.hidden:
            take_level(floor, book, order, level, is_guarded)
        else:
            qty = min(order.qty, resting.qty)
            order.qty -= qty
            floor.fill(book, resting, qty)
            floor.trade(book, order, resting, resting.price, qty, BY_MATCHING, order.entry.side)


def _can_fill(book: Book, order: Order, opposite: Ladder, worst_rank: int) -> bool:
    """Whether a sweep would fill the order before it met a price limit, or an order that it may not trade with."""
    qty, prices, is_guarded = order.qty, book.prices, book.prevents_self_match(order)
    static, dynamic, static_is_due = prices.static, prices.dynamic, prices.static_is_due
    for rank in reversed(opposite.ranks):
        level, price = opposite.levels[rank], rank * opposite.sign
        if rank < worst_rank or not book.within_limits(price, static, dynamic):
            return False
        if is_guarded:
            displayed_ahead = 0
            for resting in level.orders():
                if share_a_code(order, resting):
                    return displayed_ahead >= qty
                displayed_ahead += resting.qty - resting.hidden
        qty -= level.qty
        if qty <= 0:
            return True
        static, dynamic, static_is_due = price if static_is_due else static, price, False
    return False
