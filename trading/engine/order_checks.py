"""Whether a new order, or a change to one, keeps the rules."""

from bisect import bisect_right

from trading.engine.book import Book
from trading.engine.checks import check_open, check_price, check_quantity, check_tick, refuse
from trading.engine.commands import (
    BUY,
    GTD,
    ICEBERG,
    IMMEDIATE,
    LIMIT,
    MARKET,
    NEGOTIATED,
    OFFER,
    PRICED,
    QUOTE,
    REQUEST,
    STOPS,
    UNPRICED,
    ModifyOrder,
    NewOrder,
)
from trading.engine.events import Rejected
from trading.engine.icebergs import least_peak
from trading.engine.ladder import Order
from trading.engine.matching import unpriced_limit
from trading.engine.prices import format_prices
from trading.engine.provider import is_buy_back
from trading.engine.rules import CONTINUOUS


def is_plain_limit_order(book: Book, entry: NewOrder) -> bool:
    """A short cut for the commonest command: true only where every check of entry would pass it."""
    price, qty, cleared = entry.price, entry.qty, book.cleared.get(entry.member)
    return (
        entry.type == LIMIT
        and entry.validity in book.plain_validities
        and price is not None
        and book.lowest_price <= price <= book.highest_price
        and price % book.ticks[bisect_right(book.tick_floors, price) - 1] == 0
        and 0 < qty * price <= book.largest_value
        and qty % book.lot == 0
        and entry.stop_price is None
        and entry.peak is None
        and not (entry.random_peak or entry.expires or entry.session)
        and (cleared is entry.origin or cleared == entry.origin)
    )


def check_order(book: Book, entry: NewOrder, now_us: int) -> Rejected | None:
    id, price = entry.id, entry.price
    if entry.type not in book.order_types or entry.validity not in book.validities:
        return check_open(book, id) or _not_offered(book, entry)
    refusal = _check_fields(book, entry) or _check_type(book, entry)
    refusal = refusal or _check_expiry(book, entry) or _check_session(book, entry, now_us)
    if refusal is None and book.is_provider_led and entry.side == BUY:
        refusal = check_buyer(book, id, entry.member)
    if refusal is not None:
        return refusal
    if price is not None:
        return check_price(book, id, price) or check_quantity(book, id, entry.qty, price)
    return check_quantity(book, id, entry.qty, _likely_price(book, entry))


def check_buyer(book: Book, id: str, member: str) -> Rejected | None:
    return refuse(book, id, "buy_back") if is_buy_back(book) and member != book.terms.provider else None


def _likely_price(book: Book, entry: NewOrder) -> int:
    """What an order without a limit is valued at."""
    if entry.type == UNPRICED:
        return unpriced_limit(book, entry.side == BUY)
    return max(entry.stop_price or 0, book.prices.valuation or book.prices.dynamic)


def refuse_type(book: Book, id: str, type: str) -> Rejected:
    is_known = any(type in types for types in book.segment.order_types.values())
    figures = {"type": type, "phase": book.status.phase, "allowed": ", ".join(book.order_types)}
    rule = book.article(f"order_type.{book.status.phase}") or book.article(f"order_type.{type}")
    rule = rule or book.article("order_type")
    return Rejected(id, "order_type_now" if is_known else "order_type", rule, figures)


def _not_offered(book: Book, entry: NewOrder) -> Rejected:
    if entry.type == QUOTE:
        return refuse(book, entry.id, "quote_as_order")
    if entry.type not in book.order_types:
        return refuse_type(book, entry.id, entry.type)
    figures = {"validity": entry.validity, "phase": book.status.phase, "allowed": ", ".join(book.validities)}
    if entry.validity not in book.segment.validities:
        return refuse(book, entry.id, "validity", figures)
    return refuse(book, entry.id, "validity_rfe" if book.status.phase == CONTINUOUS else "validity_now", figures)


def _check_fields(book: Book, entry: NewOrder) -> Rejected | None:
    type = entry.type
    for field, is_needed, is_given in (
        ("price", type in PRICED, entry.price is not None),
        ("stop_price", type in STOPS, entry.stop_price is not None),
        ("peak", type == ICEBERG, entry.peak is not None or (entry.random_peak and type != ICEBERG)),
    ):
        if is_needed != is_given:
            code = "field_missing" if is_needed else "field_not_allowed"
            return refuse(book, entry.id, code, {"type": type, "field": field})
    return None


def _check_type(book: Book, entry: NewOrder) -> Rejected | None:
    id, is_buy = entry.id, entry.side == BUY
    own, opposite = (book.bids, book.asks) if is_buy else (book.asks, book.bids)
    if entry.stop_price is not None:
        if entry.validity in IMMEDIATE:
            return refuse(book, id, "validity_of_stop", {"validity": entry.validity})
        return check_tick(book, id, entry.stop_price)
    if entry.type == UNPRICED:
        if not own.ranks:
            return refuse(book, id, "no_order_to_better")
        return check_price(book, id, unpriced_limit(book, is_buy))
    if entry.type == MARKET and book.status.phase == CONTINUOUS and not book.is_provider_led and not opposite.ranks:
        return refuse(book, id, "no_opposite_order")
    if entry.peak is not None and entry.price is not None:
        refusal = check_price(book, id, entry.price) or check_quantity(book, id, entry.qty, entry.price)
        return refusal or _check_iceberg(book, id, entry.qty, entry.peak, entry.price)
    return None


def _check_iceberg(book: Book, id: str, qty: int, peak: int, price: int) -> Rejected | None:
    least = least_peak(book)
    if not least <= peak <= qty or peak % book.lot:
        return refuse(book, id, "peak", {"peak": str(peak), "least": str(least), "qty": str(qty), "lot": str(book.lot)})
    return _check_iceberg_size(book, id, qty, peak, price)


def _check_iceberg_size(book: Book, id: str, qty: int, peak: int, price: int) -> Rejected | None:
    least_value, per = book.worth(book.session.rules.icebergs.least_value), book.rules.quoted_per
    if qty * price < least_value:
        figures = format_prices({"value": qty * price // per, "least": least_value // per})
        return refuse(book, id, "iceberg_value", figures | {"currency": book.terms.currency})
    most = book.session.rules.icebergs.most_peaks
    if most is not None and qty > most * peak:
        return refuse(book, id, "peak_count", {"qty": str(qty), "peak": str(peak), "most": str(most)})
    return None


def _check_expiry(book: Book, entry: NewOrder) -> Rejected | None:
    today, last = book.session.day, book.segment.last_expiry
    if entry.validity != GTD:
        return refuse(book, entry.id, "expiry_not_allowed") if entry.expires else None
    if today <= entry.expires <= last:
        return None
    return refuse(book, entry.id, "expiry", {"first": today, "last": last})


def _check_session(book: Book, entry: NewOrder, now_us: int) -> Rejected | None:
    """SeDeX 2000.3 to 2000.6."""
    if not entry.session:
        return None
    rules = book.session.rules.provider
    ends = {} if rules is None else rules.session_ends
    if not ends:
        return refuse(book, entry.id, "no_sessions")
    if ends.get(entry.session, 0) <= now_us:
        allowed = ", ".join([name for name, at_us in ends.items() if at_us > now_us])
        return refuse(book, entry.id, "session", {"session": entry.session, "allowed": allowed})
    if entry.validity == GTD and ends[entry.session] < book.status.schedule[-1].at_us:
        return refuse(book, entry.id, "session_validity")
    return None


def check_change(book: Book, order: Order, change: ModifyOrder) -> Rejected | None:
    id = order.id
    refusal = check_open(book, id)
    if refusal is not None:
        return refusal
    if order.type in (QUOTE, REQUEST, NEGOTIATED, OFFER):
        return refuse(book, id, f"{order.type}_is_fixed")
    if change.price is not None and not order.price:
        return refuse(book, id, "field_not_allowed", {"type": order.type, "field": "price"})
    if change.stop_price is not None:
        if order.type not in STOPS:
            return refuse(book, id, "field_not_allowed", {"type": order.type, "field": "stop_price"})
        refusal = check_tick(book, id, change.stop_price)
    price = order.price if change.price is None else change.price
    qty = order.qty if change.qty is None else change.qty
    if refusal is None and price == order.price and 0 < qty <= order.qty and change.stop_price is None:
        # Prices and limits may have moved since entry. That must not stop a member from reducing its order.
        return check_quantity(book, id, qty, 0)
    if refusal is None and order.price:
        refusal = check_price(book, id, price)
    valued_at = price or max(change.stop_price or 0, _likely_price(book, order.entry))
    refusal = refusal or check_quantity(book, id, qty, valued_at)
    return refusal or (_check_iceberg_size(book, id, qty, order.entry.peak, price) if order.entry.peak else None)
