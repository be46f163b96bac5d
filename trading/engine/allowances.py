"""The limits that a sponsor or a measure sets, and a suspended member's close-outs (AIM 1021, Sec.145.2)."""

from typing import Final

from trading.engine.book import Book
from trading.engine.checks import refuse
from trading.engine.commands import HOLDER, Limits, NewOrder
from trading.engine.events import Rejected
from trading.engine.permissions import close_out_for
from trading.engine.prices import format_prices, limits_around

SECOND_US: Final = 1_000_000


def _limits_on(book: Book, order: NewOrder) -> list[tuple[str, Limits]]:
    """Each with the name under which its rate is counted."""
    member, customer = book.session.members[order.member], order.origin.customer
    found = [(order.member, limits) for limits in member.limits]
    return [*found, (f"{order.member}/{customer}", member.customers[customer].limits)] if customer else found


def _recent(book: Book, name: str, now_us: int) -> list[int]:
    return [at_us for at_us in book.session.usage.recent_us.get(name, []) if at_us > now_us - SECOND_US]


def is_always_permitted(book: Book, order: NewOrder) -> bool:
    """Whether, an order having passed, any other with its origin would: nothing about it is counted or one-sided."""
    is_suspended = bool(book.session.members[order.member].suspended_under)
    return not (is_suspended or order.origin.investor == HOLDER or _limits_on(book, order))


def check_allowances(book: Book, order: NewOrder, added_qty: int, now_us: int) -> Rejected | None:
    """`order` has the terms that it would stand at, and `added_qty` is how much of its quantity is new."""
    for name, limits in _limits_on(book, order):
        refusal = _check_limits(book, order, limits, len(_recent(book, name, now_us)))
        if refusal is not None:
            return refusal
    member, used = book.session.members[order.member], book.session.usage.close_outs
    if member.suspended_under:
        left = sum([max(each.qty - used.get(each.id, 0), 0) for each in close_out_for(member, order)])
        if added_qty > left:
            return refuse(book, order.id, "close_out_used", {"qty": str(added_qty), "left": str(left)})
    return None


def _check_limits(book: Book, order: NewOrder, limits: Limits, sent: int) -> Rejected | None:
    id, rule, base, per = order.id, limits.rule, book.prices.valuation or book.prices.dynamic, book.rules.quoted_per
    if limits.most_qty is not None and order.qty > limits.most_qty:
        return Rejected(id, "limit_qty", rule, {"qty": str(order.qty), "most": str(limits.most_qty)})
    if limits.distance_bp is not None:
        low, high = limits_around(base, limits.distance_bp)
        if order.price is None:
            return Rejected(id, "limit_needs_price", rule, {})
        if not low <= order.price <= high:
            return Rejected(id, "limit_price", rule, format_prices({"price": order.price, "low": low, "high": high}))
    value = order.qty * (order.price or max(order.stop_price or 0, base))
    if limits.most_value is not None and value > book.worth(limits.most_value):
        figures = format_prices({"value": value // per, "most": book.worth(limits.most_value) // per})
        return Rejected(id, "limit_value", rule, figures | {"currency": book.terms.currency})
    if limits.most_per_second is not None and sent >= limits.most_per_second:
        return Rejected(id, "limit_rate", rule, {"most": str(limits.most_per_second)})
    return None


def use_allowances(book: Book, order: NewOrder, added_qty: int, now_us: int) -> None:
    """Call it once for each command that was carried out."""
    usage, member = book.session.usage, book.session.members[order.member]
    for name in {name for name, limits in _limits_on(book, order) if limits.most_per_second is not None}:
        usage.recent_us[name] = [*_recent(book, name, now_us), now_us]
    for each in close_out_for(member, order) if member.suspended_under else []:
        taken = max(min(added_qty, each.qty - usage.close_outs.get(each.id, 0)), 0)
        usage.close_outs[each.id] = usage.close_outs.get(each.id, 0) + taken
        added_qty -= taken
