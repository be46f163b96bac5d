"""Prices on a book's grid of ticks, as its summary gives that."""

from decimal import Decimal

from trading.engine.prices import PRICE_DECIMALS
from trading.feed.models import BookSummary

SMALLEST = Decimal(1).scaleb(-PRICE_DECIMALS)


def _tick_at(book: BookSummary, price: Decimal) -> Decimal:
    steps = book.detail.get("ticks") or [["0", book.detail["tick"]]]
    return Decimal(next((tick for floor, tick in reversed(steps) if Decimal(floor) <= price), steps[0][1]))


def at_or_below(book: BookSummary, price: Decimal) -> Decimal:
    return price - price % _tick_at(book, price)


def at_or_above(book: BookSummary, price: Decimal) -> Decimal:
    below = at_or_below(book, price)
    return below if below == price else below + _tick_at(book, price)


def moved(book: BookSummary, price: Decimal, ticks: int) -> Decimal:
    for _ in range(abs(ticks)):
        price = at_or_above(book, price + SMALLEST) if ticks > 0 else at_or_below(book, price - SMALLEST)
    return price


def middle_of(book: BookSummary) -> Decimal:
    return Decimal(book.detail["valuation_price"] or book.last_price or book.detail["reference_price"])
