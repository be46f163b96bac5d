"""A distribution or a takeover bid: a book of its own, at one price, beside the instrument's (ExtraMOT 224.7, 2100)."""

from msgspec.structs import replace

from trading.engine.book import Book
from trading.engine.checks import check_open, check_quantity, refuse
from trading.engine.commands import BUY, DAY, DISTRIBUTION, OFFER, RIGHTS, SELL, NewOrder, Offer
from trading.engine.events import EXPIRED, Modified, Rejected
from trading.engine.floor import Floor
from trading.engine.ladder import Order, priority
from trading.engine.prices import format_price
from trading.engine.rules import CONTINUOUS


def offer_of(book: Book) -> Offer | None:
    offer = book.terms.offer
    return None if offer is None or offer.kind == RIGHTS else offer


def is_open(book: Book, now_us: int) -> bool:
    """On the offer's days, in the usual hours of continuous trading."""
    offer, begun = offer_of(book), [step.phase for step in book.segment.schedule if step.at_us <= now_us]
    return offer is not None and book.session.day in offer.days and begun[-1:] == [CONTINUOUS]


def _refuse(offer: Offer, id: str, code: str, figures: dict[str, str] | None = None) -> Rejected:
    return Rejected(id, code, offer.rule, figures or {})


def check_entry(book: Book, entry: NewOrder, now_us: int) -> Rejected | None:
    id, offer = entry.id, offer_of(book)
    if offer is None:
        return refuse(book, id, "no_offer")
    if book.is_stopped():
        return check_open(book, id)
    if not is_open(book, now_us):
        return _refuse(offer, id, "offer_closed", {"first": offer.days[0], "last": offer.days[-1]})
    is_dealer, dealers_side = entry.member == offer.dealer, SELL if offer.kind == DISTRIBUTION else BUY
    if entry.side == dealers_side and not is_dealer:
        return _refuse(offer, id, "offer_side")
    if entry.side != dealers_side and offer.members and entry.member not in offer.members:
        return _refuse(offer, id, "offer_restricted")
    is_plain = entry.validity == DAY and entry.stop_price is None and entry.peak is None
    if entry.price not in (None, offer.price) or not is_plain or entry.random_peak or entry.expires or entry.session:
        return _refuse(offer, id, "offer_terms", {"price": format_price(offer.price)})
    left = offer.qty - book.status.offered_qty - sum([each.qty for each in _waiting(book, entry.side == BUY)])
    if entry.side == dealers_side and entry.qty > left:
        return _refuse(offer, id, "offer_size", {"qty": str(entry.qty), "left": str(left)})
    # The offer's own size bounds its dealer, whose one order may well pass the largest of the market.
    return check_quantity(book, id, entry.qty, 0 if entry.side == dealers_side else offer.price)


def _waiting(book: Book, is_buy: bool) -> list[Order]:
    return sorted(
        [each for each in book.off_book.values() if each.type == OFFER and each.is_buy == is_buy], key=priority
    )


def enter(floor: Floor, book: Book, entry: NewOrder) -> None:
    """It trades with the other side in order of time, and its rest waits until the offer ends."""
    offer = offer_of(book)
    assert offer is not None
    order = Order(replace(entry, price=offer.price, expires=offer.days[-1]))
    floor.events.append(Modified(order.id, offer.price, order.qty))
    for other in _waiting(book, not order.is_buy):
        if not order.qty:
            break
        qty = min(order.qty, other.qty)
        floor.fill(book, other, qty)
        order.qty -= qty
        book.status.offered_qty += qty
        floor.trade(book, order, other, offer.price, qty, offer.kind, entry.side)
    if order.qty:
        floor.keep_off_book(book, order)


def check_withdrawal(book: Book, order: Order) -> Rejected | None:
    """Only the venue cancels an acceptance of a takeover bid."""
    offer = offer_of(book)
    if offer is not None and offer.kind != DISTRIBUTION and not order.is_buy:
        return _refuse(offer, order.id, "acceptance_is_fixed")
    return None


def end(floor: Floor, book: Book, cause: str) -> None:
    for order in sorted([*_waiting(book, True), *_waiting(book, False)], key=priority):
        floor.cancel(book, order, cause)


def expire(floor: Floor, book: Book) -> None:
    """For the start of a day. A book that is yet to start has no close at which to do it."""
    offer = offer_of(book)
    if book.off_book and (offer is None or offer.days[-1] < book.session.day):
        end(floor, book, EXPIRED)
