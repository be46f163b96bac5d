"""Any entry as the one or two orders that it would leave, which is the form that permissions are checked in."""

from msgspec.structs import replace

from trading.engine.book import Book
from trading.engine.commands import (
    BUY,
    NEGOTIATED,
    OFFER,
    QUOTE,
    REQUEST,
    RESPONSE,
    SELL,
    ConfirmTrade,
    Entry,
    Negotiate,
    NewOrder,
    NewQuote,
    NewRequest,
    Origin,
    Side,
)


def sides_of(book: Book, entry: Entry) -> list[NewOrder]:
    """Never empty. What an entry lacks is left for its own checks to refuse."""
    if isinstance(entry, NewOrder):
        offer = book.terms.offer
        return [replace(entry, price=offer.price) if entry.type == OFFER and offer is not None else entry]
    if isinstance(entry, NewRequest):
        # It can trade no further from the book than a request may, whatever limit it gives.
        return [_side(entry, entry.side or BUY, REQUEST, entry.qty, book.prices.dynamic, entry.origin)]
    if isinstance(entry, Negotiate):
        own = _side(entry, entry.side, NEGOTIATED, entry.qty, entry.price, entry.origin)
        other = _side(entry, _opposite(entry.side), NEGOTIATED, entry.qty, entry.price, entry.other_origin)
        return [own, other] if entry.counterparty == entry.member else [own]
    if isinstance(entry, ConfirmTrade):
        trade = book.proposals.get(entry.proposal)
        if trade is None or trade.counterparty != entry.member:
            return [_side(entry, SELL, NEGOTIATED, 0, book.prices.dynamic, entry.origin)]
        return [_side(entry, _opposite(trade.side), NEGOTIATED, trade.qty, trade.price, entry.origin)]
    type = QUOTE if isinstance(entry, NewQuote) else RESPONSE
    bid_qty, ask_qty = (entry.bid_qty, entry.ask_qty) if isinstance(entry, NewQuote) else (entry.qty, entry.qty)
    bid = _side(entry, BUY, type, bid_qty or 0, entry.bid or book.prices.dynamic, entry.origin)
    ask = _side(entry, SELL, type, ask_qty or 0, entry.ask, entry.origin)
    return [bid] if entry.ask is None else [ask] if entry.bid is None else [bid, ask]


def _opposite(side: Side) -> Side:
    return SELL if side == BUY else BUY


def _side(entry: Entry, side: Side, type: str, qty: int, price: int | None, origin: Origin) -> NewOrder:
    return NewOrder(entry.id, entry.reference, entry.member, entry.symbol, side, type, qty, price, origin=origin)
