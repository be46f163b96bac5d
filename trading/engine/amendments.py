"""Cancelling a contract, or correcting its price. The contract itself stays in the journal as it was made."""

from typing import Final

from trading.engine.book import Book
from trading.engine.commands import OFFSET, TRANSFER, AmendContract, DayTotals, LostPrice
from trading.engine.day_prices import OFF_BOOK, counts_as_late
from trading.engine.events import AT_CLOSING_PRICE

OUTSIDE_TOTALS: Final = (*OFF_BOOK, OFFSET, TRANSFER)


def take_from_totals(book: Book, change: AmendContract) -> None:
    prices = book.prices
    if change.is_of_offer and change.price is None:
        book.status.offered_qty = max(book.status.offered_qty - change.qty, 0)
    if change.restated is not None and change.restated.is_latest:
        _restate_close(book, change.restated)
    if change.day != book.session.day or change.kind in OUTSIDE_TOTALS or change.is_of_offer:
        return
    if book.is_closed and change.restated is None:
        return
    lost_qty = change.qty if change.price is None else 0
    lost_value = change.qty * (change.old_price - (change.price or 0))
    prices.trade_count -= 1 if change.price is None else 0
    prices.volume -= lost_qty
    prices.value -= lost_value
    if change.kind == AT_CLOSING_PRICE:
        prices.closing_price_volume -= lost_qty
    elif change.at_us >= book.late_from_us and counts_as_late(book, change.kind):
        prices.late_volume -= lost_qty
        prices.late_value -= lost_value
    if change.lost is not None and not book.is_provider_led:
        _forget_price(book, change.old_price, change.lost)
    if prices.latest == prices.last:
        prices.latest = change.last_price
    prices.last, prices.dynamic = change.last_price, change.last_price or prices.static


def _restate_close(book: Book, totals: DayTotals) -> None:
    """A new day that has made no price of its own starts again from the new reference price."""
    prices, old = book.prices, book.prices.reference
    prices.official, prices.reference = totals.official_price, totals.reference_price
    if prices.static == old and prices.dynamic == old and not prices.trade_count:
        prices.dynamic = prices.reference
        book.set_static_price(prices.reference)


def _forget_price(book: Book, price: int, lost: LostPrice) -> None:
    prices = book.prices
    if prices.opening == price:
        prices.opening = lost.first
    if prices.static == price:
        prices.static_is_due = lost.static is None
        book.set_static_price(lost.static or prices.reference)
