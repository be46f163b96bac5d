"""Two-sided quotes, and what a liquidity provider declares (AIM 4001, SeDeX 4002, 4003)."""

from trading.engine import duties, matching, phases, provider
from trading.engine.book import Book
from trading.engine.checks import (
    check_open,
    check_price,
    check_quantity,
    check_tick,
    check_two_sides,
    refuse,
)
from trading.engine.commands import (
    ACTIVE,
    BID_ONLY,
    BUY,
    KNOCKED_OUT,
    QUOTE,
    SELL,
    TWO_SIDED,
    NewOrder,
    NewQuote,
    SetProviderStatus,
    Side,
)
from trading.engine.events import REPLACED, Accepted, Cancelled, Rejected
from trading.engine.floor import Floor
from trading.engine.ladder import Order, resize
from trading.engine.order_checks import check_buyer, refuse_type
from trading.engine.permissions import check_member


def _check_quote(book: Book, quote: NewQuote) -> Rejected | None:
    id = quote.id
    if not book.takes_quotes:
        return check_open(book, id) or refuse_type(book, id, QUOTE)
    if not provider.may_quote(book, quote.member):
        return refuse(book, id, "may_not_quote")
    refusal = None if quote.bid is None else check_buyer(book, id, quote.member)
    if quote.ask is not None and quote.member == book.terms.provider and provider.only_bids(book):
        refusal = refuse(book, id, "bid_only")
    # A knocked-out product's final value may be far from its last valuation (SeDeX 2043.7).
    is_final = book.status.provider_status == KNOCKED_OUT and quote.member == book.terms.provider
    for price, qty in ((quote.bid, quote.bid_qty), (quote.ask, quote.ask_qty)):
        if price is not None and qty is not None:
            refusal = refusal or (check_tick(book, id, price) if is_final else check_price(book, id, price))
            refusal = refusal or check_quantity(book, id, qty, price)
        elif price is not None or qty is not None:
            refusal = refusal or refuse(book, id, "half_a_side")
    return refusal or check_two_sides(book, id, quote.bid, quote.ask, ("no_side", "bid_not_below_ask"))


def enter_quote(floor: Floor, book: Book, quote: NewQuote) -> Rejected | None:
    """Replace a member's quote. Both old sides go before the new bid enters, and then the new ask."""
    refusal = _check_quote(book, quote) or duties.check_quote(book, quote, floor.now_us)
    if refusal is not None:
        return refusal
    duties.observe(book, quote.member)
    bid = _side(quote, quote.id, BUY, quote.bid, quote.bid_qty)
    ask = _side(quote, quote.second_id, SELL, quote.ask, quote.ask_qty)
    floor.events += [Accepted(entry.id) for entry in (bid, ask) if entry is not None]
    fresh = [
        _replace(floor, book, book.quoted_bids, quote.member, bid),
        _replace(floor, book, book.quoted_asks, quote.member, ask),
    ]
    for order in fresh:
        if order is not None:
            matching.place(floor, book, order)
    if book.is_provider_led and quote.member == book.terms.provider:
        provider.take_quote(floor, book)
    return None


def _side(quote: NewQuote, id: str, side: Side, price: int | None, qty: int | None) -> NewOrder | None:
    if price is None or qty is None:
        return None
    return NewOrder(id, quote.reference, quote.member, quote.symbol, side, QUOTE, qty, price, origin=quote.origin)


def _replace(floor: Floor, book: Book, sides: dict[str, Order], member: str, entry: NewOrder | None) -> Order | None:
    """The order that is still to be placed. A side at the same price and no larger takes the old one's place."""
    old = sides.pop(member, None)
    if old is not None and old.qty:
        if entry is not None and entry.price == old.price and entry.qty <= old.qty:
            floor.events.append(Cancelled(old.id, old.qty, REPLACED))
            del floor.orders[old.id]
            old.id, old.entry = entry.id, entry
            resize(old, entry.qty, 0)
            floor.orders[old.id] = sides[member] = old
            return None
        floor.cancel(book, old, REPLACED)
    if entry is None:
        return None
    sides[member] = Order(entry)
    return sides[member]


def check_status(book: Book, command: SetProviderStatus) -> Rejected | None:
    id, status = command.id, book.status
    refusal = check_member(book, id, command.member)
    if refusal is not None:
        return refusal
    if not book.is_provider_led or command.member != book.terms.provider:
        return refuse(book, id, "not_provider")
    if command.status == ACTIVE and not book.is_closed:
        return None if status.is_inactive else refuse(book, id, "already_active")
    if command.status in (TWO_SIDED, BID_ONLY) and provider.is_buy_back(book):
        return refuse(book, id, "status_is_fixed")
    # A knock-out is often why trading was suspended.
    return None if command.status == KNOCKED_OUT and not book.is_closed else check_open(book, id)


def set_status(floor: Floor, book: Book, command: SetProviderStatus) -> None:
    if command.status == ACTIVE:
        book.status.is_inactive = False
        phases.enter_phase(floor, book)
    elif command.status != book.status.provider_status:
        book.status.provider_status = command.status
        if command.status == KNOCKED_OUT:
            provider.knock_out(floor, book)
        provider.enforce(floor, book)
