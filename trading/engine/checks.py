"""The checks that every kind of command shares. Each gives a refusal or None, and changes nothing."""

from trading.engine.book import Book
from trading.engine.events import Rejected
from trading.engine.prices import HIGHEST_PRICE, format_price, format_prices
from trading.engine.rules import CANCEL_ONLY, CLOSED, CONTINUOUS, SUSPENDED


def refuse(book: Book, id: str, code: str, figures: dict[str, str] | None = None) -> Rejected:
    return Rejected(id, code, book.article(code), figures or {})


def check_open(book: Book, id: str) -> Rejected | None:
    status = book.status
    if status.phase == SUSPENDED:
        return refuse(book, id, "instrument_suspended" if book.is_stopped() else "inactive")
    if status.phase == CANCEL_ONLY:
        return refuse(book, id, "cancel_only")
    if status.phase != CLOSED:
        return None
    if book.is_in_distribution():
        return refuse(book, id, "in_distribution")
    if not book.has_started():
        return refuse(book, id, "not_started", {"day": book.listing.first_day})
    return refuse(book, id, "market_closed" if book.fits else "invalid_terms")


def check_continuous(book: Book, id: str, code: str) -> Rejected | None:
    if book.status.phase == CONTINUOUS:
        return None
    return check_open(book, id) or refuse(book, id, code, {"phase": book.status.phase})


def check_quantity(book: Book, id: str, qty: int, price: int) -> Rejected | None:
    if qty <= 0 or qty % book.lot:
        below = max(qty - qty % book.lot, 0)
        figures = {"qty": str(qty), "lot": str(book.lot), "below": str(below), "above": str(below + book.lot)}
        return refuse(book, id, "lot" if below else "below_lot", figures)
    if qty * price > book.largest_value:
        per = book.rules.quoted_per
        figures = format_prices({"value": qty * price // per, "largest": book.largest_value // per})
        return refuse(book, id, "largest_order", figures | {"currency": book.terms.currency})
    return None


def check_range(book: Book, id: str, price: int) -> Rejected | None:
    if 0 < price <= HIGHEST_PRICE:
        return None
    return refuse(book, id, "price_range", format_prices({"price": price, "highest": HIGHEST_PRICE}))


def check_tick(book: Book, id: str, price: int) -> Rejected | None:
    refusal = check_range(book, id, price)
    if refusal is not None or price % book.tick_at(price) == 0:
        return refusal
    below = book.price_below(price)
    prices = {"price": price, "tick": book.tick_at(price), "below": below, "above": book.price_above(price)}
    return refuse(book, id, "tick" if below else "below_tick", format_prices(prices))


def check_price(book: Book, id: str, price: int) -> Rejected | None:
    low, high = book.lowest_price, book.highest_price
    refusal = check_tick(book, id, price)
    if refusal is not None or low <= price <= high:
        return refusal
    figures = format_prices({"price": price, "base": book.prices.static, "low": low, "high": high})
    return refuse(book, id, "order_limit", figures)


def check_two_sides(book: Book, id: str, bid: int | None, ask: int | None, codes: tuple[str, str]) -> Rejected | None:
    """`codes` are those for neither side, and for crossed sides."""
    if bid is None and ask is None:
        return refuse(book, id, codes[0])
    if bid is not None and ask is not None and bid >= ask:
        return refuse(book, id, codes[1], {"bid": format_price(bid), "ask": format_price(ask)})
    return None
