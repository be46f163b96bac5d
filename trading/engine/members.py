"""What the venue's decisions about a member do to its orders."""

from msgspec.structs import replace

from trading.engine import matching
from trading.engine.book import Book
from trading.engine.commands import NEGOTIATED, QUOTE, REQUEST, RESPONSE, DeleteOrders, SetMember, SetShortCodes
from trading.engine.events import DELETED, MEMBER_SUSPENDED, NOT_PERMITTED
from trading.engine.floor import Floor
from trading.engine.ladder import Order
from trading.engine.permissions import check_algorithms, check_investor, check_standing


def as_of(member: SetMember, day: str) -> SetMember:
    """The latest of a member's standings that has begun, with the rest still to come."""
    due = [each for each in member.later if each.from_day <= day]
    return replace(due[-1], later=member.later[len(due) :]) if due else member


def enforce(floor: Floor, book: Book, member: SetMember, was_suspended: bool) -> bool:
    """Cancel the orders that a member's new standing does not allow, and say whether there were any.

    A suspension takes them all. Those entered since, to close out, stay while their close-out does.
    """
    known = floor.short_codes.get(member.member, {})
    lapsed = [
        order
        for order in _orders_of(book, member.member)
        if check_standing(book, order.entry, was_suspended and _may_close_out(order)) is not None
        or (order.entry.origin.customer != "" and check_investor(book, order.entry, member) is not None)
        or check_algorithms(book, order.id, order.entry.origin, member, known) is not None
    ]
    matching.cancel_all(floor, book, lapsed, MEMBER_SUSPENDED if member.suspended_under else NOT_PERMITTED)
    return bool(lapsed)


def _may_close_out(order: Order) -> bool:
    return order.type not in (QUOTE, NEGOTIATED, REQUEST, RESPONSE)


def _orders_of(book: Book, member: str) -> list[Order]:
    return [order for order in book.orders() if order.entry.member == member]


def delete(floor: Floor, book: Book, command: DeleteOrders) -> bool:
    doomed = [
        order
        for order in _orders_of(book, command.member)
        if order.entry.origin.access_code in command.access_codes
        and (command.orders is None or order.id in command.orders)
    ]
    matching.cancel_all(floor, book, doomed, DELETED)
    return bool(doomed)


def set_short_codes(floor: Floor, command: SetShortCodes) -> None:
    known = floor.short_codes.setdefault(command.member, {})
    for kind, codes in command.added.items():
        for code in codes:
            known[code] = kind
    for code in command.retired:
        known.pop(code, None)
