"""The auctions in which an issuer's intermediary offers unexercised rights (AIM 2090 to 2093)."""

from trading.engine.book import Book
from trading.engine.commands import BUY, MARKET, ModifyOrder, NewOrder, Offer
from trading.engine.events import Modified, Rejected
from trading.engine.floor import Floor
from trading.engine.ladder import Order, priority


def _refuse(book: Book, id: str, code: str, figures: dict[str, str] | None = None) -> Rejected:
    return Rejected(id, code, book.article(code), figures or {})


def _is_late(book: Book, offer: Offer, now_us: int) -> bool:
    """From the stated time before the auction's timetabled end. An extension of it stays late."""
    return (
        bool(book.status.schedule) and now_us > book.status.schedule[-1].at_us - offer.notice_us and not book.is_closed
    )


def _too_late(book: Book, offer: Offer, id: str) -> Rejected:
    return _refuse(book, id, "rights_too_late", {"minutes": str(offer.notice_us // 60_000_000)})


def check_entry(book: Book, entry: NewOrder, now_us: int) -> Rejected | None:
    offer = book.rights
    if offer is None or entry.side == BUY:
        return None
    if entry.member != offer.dealer:
        return _refuse(book, entry.id, "rights_seller")
    if book.session.day == offer.days[-1] and entry.type != MARKET:
        return _refuse(book, entry.id, "rights_last_day")
    return (
        _too_late(book, offer, entry.id)
        if _is_late(book, offer, now_us)
        else _check_size(book, offer, entry.id, entry.qty)
    )


def _check_size(book: Book, offer: Offer, id: str, added: int) -> Rejected | None:
    left = offer.qty - book.status.offered_qty - sum([each.qty for each in book.asks.orders()])
    return Rejected(id, "offer_size", offer.rule, {"qty": str(added), "left": str(left)}) if added > left else None


def check_withdrawal(book: Book, order: Order, now_us: int) -> Rejected | None:
    offer = book.rights
    return (
        _too_late(book, offer, order.id)
        if offer is not None and not order.is_buy and _is_late(book, offer, now_us)
        else None
    )


def check_change(book: Book, order: Order, change: ModifyOrder, now_us: int) -> Rejected | None:
    offer = book.rights
    if offer is None or order.is_buy or change.qty in (None, order.qty):
        return None
    return check_withdrawal(book, order, now_us) or _check_size(book, offer, order.id, (change.qty or 0) - order.qty)


def begin_day(floor: Floor, book: Book) -> None:
    """On the last day, what was carried over loses its limit."""
    offer = book.rights
    if offer is None or book.session.day != offer.days[-1]:
        return
    for order in sorted(book.asks.orders(), key=priority):
        if order.price:
            floor.lift(book, order)
            order.type, order.price = MARKET, 0
            floor.events.append(Modified(order.id, None, order.qty))
            floor.rest(book, order)
