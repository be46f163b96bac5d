"""Whether a member may send what it sends: all that was decided about it in the portal (AIM 1000 to 1454)."""

from trading.engine.book import Book
from trading.engine.checks import refuse
from trading.engine.commands import (
    ALGORITHM,
    CLIENT,
    HOLDER,
    PERSON,
    PROFESSIONAL,
    QUOTE,
    SELL,
    CloseOut,
    NewOrder,
    Origin,
    SetMember,
)
from trading.engine.events import Rejected
from trading.engine.floor import Floor


def close_out_for(member: SetMember, order: NewOrder) -> list[CloseOut]:
    return [each for each in member.close_outs if each.symbol == order.symbol and each.side == order.side]


def check_member(book: Book, id: str, name: str) -> Rejected | None:
    member = book.session.members.get(name)
    if member is None:
        return refuse(book, id, "not_member")
    return Rejected(id, member.barred_as, member.suspended_under, {}) if member.suspended_under else None


def check_standing(book: Book, order: NewOrder, may_close_out: bool) -> Rejected | None:
    """What must hold for as long as an order lives. `order` may stand for a side of any other entry."""
    id, origin, member = order.id, order.origin, book.session.members.get(order.member)
    if member is None or (member.suspended_under and not (may_close_out and close_out_for(member, order))):
        return check_member(book, id, order.member)
    if book.status.segment in member.unsettled_segments:
        return refuse(book, id, "no_settlement_route")
    if member.lacks_clearing and book.terms.is_guaranteed:
        return refuse(book, id, "no_clearing_route")
    return _check_customer(book, id, member, origin) or _check_access_code(book, order, member)


def check_entry(floor: Floor, book: Book, order: NewOrder, may_close_out: bool) -> Rejected | None:
    refusal = check_standing(book, order, may_close_out)
    if refusal is not None:
        return refusal
    member = book.session.members[order.member]
    known = floor.short_codes.get(order.member, {})
    return (
        _check_short_codes(book, order.id, order.origin, known)
        or check_algorithms(book, order.id, order.origin, member, known)
        or check_investor(book, order, member)
    )


def _check_customer(book: Book, id: str, member: SetMember, origin: Origin) -> Rejected | None:
    if not origin.customer:
        return refuse(book, id, "customer_missing") if origin.direct_access else None
    customer = member.customers.get(origin.customer)
    if customer is None:
        return refuse(book, id, "unknown_customer")
    if member.suspended_under:
        return Rejected(id, member.barred_as, member.suspended_under, {})
    return Rejected(id, "customer_suspended", customer.suspended_under, {}) if customer.suspended_under else None


def _check_access_code(book: Book, order: NewOrder, member: SetMember) -> Rejected | None:
    id, origin = order.id, order.origin
    code, figures = origin.access_code, {"code": origin.access_code}
    if code in member.inactive_codes:
        return Rejected(id, "inactive_code", member.inactive_codes[code], figures)
    if code not in member.access_codes:
        return refuse(book, id, "access_code", figures)
    own = member.customers[origin.customer].access_code if origin.customer else ""
    if own and code != own:
        return refuse(book, id, "not_customers_code", {"code": own})
    if not own and any(each.access_code == code for each in member.customers.values() if each.access_code):
        return refuse(book, id, "customers_code", figures)
    if order.type == QUOTE and member.liquidity_codes is not None and code not in member.liquidity_codes:
        return refuse(book, id, "liquidity_code", figures)
    return None


def _check_short_codes(book: Book, id: str, origin: Origin, known: dict[int, str]) -> Rejected | None:
    for field, code in (
        ("client_code", origin.client_code),
        ("investment_code", origin.investment_code),
        ("execution_code", origin.execution_code),
    ):
        if code is not None and known.get(code) not in (
            (CLIENT, PERSON) if field == "client_code" else (PERSON, ALGORITHM)
        ):
            figures = {"code": str(code), "field": field}
            return refuse(book, id, "wrong_short_code" if code in known else "unknown_short_code", figures)
    return None


def check_algorithms(book: Book, id: str, origin: Origin, member: SetMember, known: dict[int, str]) -> Rejected | None:
    named = [
        code
        for code in (origin.investment_code, origin.execution_code)
        if code is not None and known.get(code) == ALGORITHM
    ]
    for code in named:
        if code not in member.algorithms:
            return refuse(book, id, "uncertified_algorithm", {"code": str(code)})
    return refuse(book, id, "algorithm_missing") if origin.algorithmic and not named else None


def check_investor(book: Book, order: NewOrder, member: SetMember) -> Rejected | None:
    """The member's word is taken, except for a customer that it has recorded as not professional."""
    origin = order.origin
    is_retail_customer = bool(origin.customer) and not member.customers[origin.customer].is_professional
    for restriction in book.restrictions:
        if restriction.holders_may_sell and origin.investor == HOLDER and order.side == SELL:
            continue
        if is_retail_customer:
            return Rejected(order.id, "retail_customer", book.article("retail_customer") or restriction.rule, {})
        if origin.investor != PROFESSIONAL:
            code = "professional_or_holder" if restriction.holders_may_sell else "professional_only"
            return Rejected(order.id, code, restriction.rule, {})
    return None
