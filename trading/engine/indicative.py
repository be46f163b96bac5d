"""The price at which an auction would uncross (AIM 2030, 2031).

Demand less supply only falls as the price rises, so the best candidates lie where it changes sign: the last one
with a buy surplus, at most two with none, and the first with a sell surplus. The search starts where the last one
ended, so its cost follows how far the price has moved and not how deep the book is.
"""

from typing import Final

from trading.engine.book import Book
from trading.engine.ladder import MARKET_RANK

MOST_CANDIDATES: Final = 4


def indicative_price(book: Book) -> tuple[int, int]:
    """The price and the quantity that would trade. Both are 0 when nothing crosses."""
    if not book.is_crossed():
        return 0, 0
    price = _first_candidate(book)
    if not price:
        qty = min(book.bids.levels[MARKET_RANK].qty, book.asks.levels[MARKET_RANK].qty)
        return book.nearest_tick(book.prices.dynamic), qty
    most_qty, least_surplus, low, high = -1, 0, 0, 0
    for _ in range(MOST_CANDIDATES):
        demand, supply = book.bids.depth_at(price), book.asks.depth_at(price)
        qty, surplus = min(demand, supply), abs(demand - supply)
        if qty > most_qty or (qty == most_qty and surplus < least_surplus):
            most_qty, least_surplus, low, high = qty, surplus, price, price
        elif qty == most_qty and surplus == least_surplus:
            high = price
        price = _next_candidate(book, price, True)
        if demand < supply or not price:
            break
    # Candidates still tie only where the pressure is equal, and the static price then decides (2030.4).
    return min(max(book.nearest_tick(book.prices.static), low), high), most_qty


def _first_candidate(book: Book) -> int:
    """The highest limit price with a buy surplus, or else the lowest of all. 0 if no order has a price."""
    start = book.prices.static if book.bids.mark == MARKET_RANK else book.bids.mark
    price = _next_candidate(book, start, False) or _next_candidate(book, start - 1, True)
    if not price:
        return 0
    if _has_buy_surplus(book, price):
        above = _next_candidate(book, price, True)
        while above and _has_buy_surplus(book, above):
            price, above = above, _next_candidate(book, above, True)
        return price
    below = _next_candidate(book, price, False)
    while below and not _has_buy_surplus(book, below):
        price, below = below, _next_candidate(book, below, False)
    return below or price


def _has_buy_surplus(book: Book, price: int) -> bool:
    return book.bids.depth_at(price) > book.asks.depth_at(price)


def _next_candidate(book: Book, price: int, upwards: bool) -> int:
    bid, ask = book.bids.next_price(price, upwards), book.asks.next_price(price, upwards)
    return min(bid, ask) if upwards and bid and ask else max(bid, ask)
