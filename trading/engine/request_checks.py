"""Whether a request for quote, or a response to one, keeps the rules (ExtraMOT 2060, N2016 IA.6.3.4, IA.8.3.4)."""

from typing import Final

from trading.engine.book import Book
from trading.engine.checks import check_continuous, check_quantity, check_range, check_two_sides, refuse
from trading.engine.commands import BUY, SELL, ModifyOrder, NewRequest, NewResponse
from trading.engine.events import Rejected
from trading.engine.ladder import Order
from trading.engine.requests import request_of, rules_of
from trading.engine.rules import RequestRules

MICROSECONDS: Final = 1_000_000
SIDE_CODES: Final = ("no_answer", "crossed_answer")


def check_request(book: Book, request: NewRequest) -> Rejected | None:
    id, rules = request.id, book.rules.requests
    if rules is None:
        return refuse(book, id, "no_requests")
    refusal = check_continuous(book, id, "request_now") or check_quantity(book, id, request.qty, book.prices.dynamic)
    if refusal is not None:
        return refusal
    least = rules.least_ems * book.terms.ems
    if request.qty < least:
        figures = {"qty": str(request.qty), "least": str(least), "times": str(rules.least_ems)}
        return refuse(book, id, "request_size", figures)
    period_us, seconds = request.period_us, {"seconds": str(rules.period_us // MICROSECONDS)}
    if period_us is not None and not rules.requester_sets_period:
        return refuse(book, id, "period_is_fixed", seconds)
    if period_us is not None and not MICROSECONDS <= period_us <= rules.period_us:
        return refuse(book, id, "request_period", seconds)
    return _check_addressees(book, request, rules) or _check_conditions(book, request, rules)


def _check_addressees(book: Book, request: NewRequest, rules: RequestRules) -> Rejected | None:
    id = request.id
    if request.anonymous and request.addressees:
        return refuse(book, id, "anonymous_addressed")
    if request.anonymous and rules.anonymous_needs_guarantee and not book.terms.is_guaranteed:
        return refuse(book, id, "anonymous_unguaranteed")
    count = len(set(request.addressees))
    if count > rules.most_addressees:
        return refuse(book, id, "too_many_addressees", {"count": str(count), "most": str(rules.most_addressees)})
    for name in request.addressees:
        member = book.session.members.get(name)
        if member is None or not member.answers_requests or name == request.member:
            return refuse(book, id, "addressee", {"member": name})
    return None


def _check_conditions(book: Book, request: NewRequest, rules: RequestRules) -> Rejected | None:
    limit, least = request.limit_price, request.least_responses
    if limit is None and least is None:
        return None
    if rules.conditions_us is None:
        return refuse(book, request.id, "no_conditions")
    if limit is None or request.side is None or (least is not None and least < 1):
        return refuse(book, request.id, "conditions")
    return check_range(book, request.id, limit)


def check_response(book: Book, response: NewResponse) -> Rejected | None:
    id, member = response.id, response.member
    if book.rules.requests is None:
        return refuse(book, id, "no_requests")
    if not book.session.members[member].answers_requests:
        return refuse(book, id, "may_not_respond")
    found = book.requests.get(response.request)
    # A request for other members is, for this one, a request that does not exist.
    if found is None or (found.command.addressees and member not in found.command.addressees):
        return refuse(book, id, "unknown_request", {"order": response.request})
    request = found.command
    if member == request.member:
        return refuse(book, id, "own_request")
    refusal = check_continuous(book, id, "response_now") or check_two_sides(
        book, id, response.bid, response.ask, SIDE_CODES
    )
    if (request.side == BUY and response.bid is not None) or (request.side == SELL and response.ask is not None):
        refusal = refusal or refuse(book, id, "response_side", {"side": request.side or ""})
    for price in (response.bid, response.ask):
        if price is not None:
            refusal = refusal or _check_offer(book, id, request, response.qty, price)
    return refusal


def check_response_change(book: Book, order: Order, change: ModifyOrder) -> Rejected | None:
    id = order.id
    if not rules_of(book).responses_can_change:
        return refuse(book, id, "response_is_fixed")
    if change.stop_price is not None:
        return refuse(book, id, "field_not_allowed", {"type": order.type, "field": "stop_price"})
    price = order.price if change.price is None else change.price
    qty = order.qty if change.qty is None else change.qty
    refusal = check_continuous(book, id, "response_now")
    refusal = refusal or _check_offer(book, id, request_of(book, order).command, qty, price)
    for other in book.off_book.values():
        if other.entry.reference == order.entry.reference and other is not order:
            bid, ask = (price, other.price) if order.is_buy else (other.price, price)
            refusal = refusal or check_two_sides(book, id, bid, ask, SIDE_CODES)
    return refusal


def _check_offer(book: Book, id: str, request: NewRequest, qty: int, price: int) -> Rejected | None:
    """A response's price is bound by no tick and no order limit."""
    figures = {"qty": str(qty), "asked": str(request.qty)}
    if rules_of(book).exact_quantity and qty != request.qty:
        return refuse(book, id, "response_not_exact", figures)
    if qty < request.qty:
        return refuse(book, id, "response_too_small", figures)
    return check_range(book, id, price) or check_quantity(book, id, qty, price)
