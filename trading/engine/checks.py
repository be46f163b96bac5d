"""Whether a member's command keeps the rules. Each check gives a refusal or None, and changes nothing."""

from trading.engine.book import Book
from trading.engine.commands import BUY, MARKET, NewOrder
from trading.engine.events import Rejected
from trading.engine.prices import format_price
from trading.engine.rules import CLOSED, SUSPENDED


def refuse(book: Book, id: str, code: str, figures: dict[str, str] | None = None) -> Rejected:
    return Rejected(id, code, book.article(code), figures or {})


def check_phase(book: Book, id: str) -> Rejected | None:
    if book.phase == SUSPENDED:
        return refuse(book, id, "instrument_suspended")
    if book.phase != CLOSED:
        return None
    if book.has_started():
        return refuse(book, id, "market_closed")
    return refuse(book, id, "not_started", {"day": book.terms.first_day})


def check_quantity(book: Book, id: str, qty: int, price: int) -> Rejected | None:
    if qty <= 0 or qty % book.lot:
        below = max(qty - qty % book.lot, 0)
        figures = {"qty": str(qty), "lot": str(book.lot), "below": str(below), "above": str(below + book.lot)}
        return refuse(book, id, "lot" if below else "below_lot", figures)
    if qty * price > book.largest_value:
        value = format_price(qty * price // book.rules.quoted_per)
        largest = format_price(book.session.rules.largest_order_value)
        return refuse(book, id, "largest_order", {"value": value, "largest": largest})
    return None


def check_price(book: Book, id: str, price: int) -> Rejected | None:
    if price <= 0:
        return refuse(book, id, "price_not_positive", {"price": format_price(price)})
    tick = book.tick_at(price)
    if price % tick:
        below = price - price % tick
        prices = {"price": price, "tick": tick, "below": below, "above": below + tick}
        return refuse(book, id, "tick" if below else "below_tick", _formatted(prices))
    if price < book.lowest_price or price > book.highest_price:
        prices = {"price": price, "static": book.prices.static, "low": book.lowest_price, "high": book.highest_price}
        return refuse(book, id, "order_limit", _formatted(prices))
    return None


def check_entry(book: Book, order: NewOrder) -> Rejected | None:
    id, price = order.id, order.price
    rules = book.session.rules
    member = book.session.members.get(order.member)
    if member is None:
        return refuse(book, id, "not_member")
    if member.suspended_under:
        return Rejected(id, "member_suspended", member.suspended_under, {})
    if order.access_code not in member.access_codes:
        return refuse(book, id, "access_code", {"code": order.access_code})
    refusal = check_phase(book, id)
    if refusal is not None:
        return refusal
    if order.type not in rules.order_types:
        return refuse(book, id, "order_type", {"type": order.type, "allowed": ", ".join(rules.order_types)})
    if order.validity not in rules.validities:
        return refuse(book, id, "validity", {"validity": order.validity, "allowed": ", ".join(rules.validities)})
    if order.type == MARKET:
        return _check_market_order(book, order)
    if price is None:
        return refuse(book, id, "price_missing")
    return check_price(book, id, price) or check_quantity(book, id, order.qty, price)


def _check_market_order(book: Book, order: NewOrder) -> Rejected | None:
    if order.price is not None:
        return refuse(book, order.id, "price_not_allowed")
    opposite = book.asks if order.side == BUY else book.bids
    refusal = check_quantity(book, order.id, order.qty, book.prices.dynamic)
    if refusal is None and not opposite.ranks:
        return refuse(book, order.id, "no_opposite_order")
    return refusal


def _formatted(prices: dict[str, int]) -> dict[str, str]:
    return {name: format_price(price) for name, price in prices.items()}
