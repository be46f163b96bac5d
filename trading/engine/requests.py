"""Requests for quote and their responses (ExtraMOT 2060, N2016 4.3.7). None of them is on the book."""

from trading.engine.book import Book, near_the_book
from trading.engine.checks import check_continuous, refuse
from trading.engine.commands import BUY, REQUEST, RESPONSE, SELL, ExecuteRequest, NewOrder, NewRequest, NewResponse
from trading.engine.events import (
    BY_REQUEST,
    EXPIRED,
    INTERRUPTED,
    REQUEST_ENDED,
    Accepted,
    Rejected,
    RequestOpened,
    ResponsesPublished,
)
from trading.engine.floor import Floor
from trading.engine.ladder import Order
from trading.engine.prices import average_price, format_prices, limits_around
from trading.engine.rules import CONTINUOUS, RequestRules
from trading.engine.state import Request


def rules_of(book: Book) -> RequestRules:
    """A request ends with its day, so the rules that allowed it still stand."""
    rules = book.rules.requests
    assert rules is not None
    return rules


def open_request(floor: Floor, book: Book, command: NewRequest) -> None:
    id, ends_us = command.id, floor.now_us + (command.period_us or rules_of(book).period_us)
    side = command.side or BUY
    entry = NewOrder(
        id, command.reference, command.member, book.symbol, side, REQUEST, command.qty, origin=command.origin
    )
    floor.keep_off_book(book, Order(entry))
    book.requests[id] = Request(command, ends_us)
    floor.events += [Accepted(id), RequestOpened(id, ends_us)]


def respond(floor: Floor, book: Book, response: NewResponse) -> None:
    for id, price in ((response.id, response.bid), (response.second_id, response.ask)):
        if price is not None:
            names = (id, response.reference, response.member, book.symbol)
            entry = NewOrder(
                *names, BUY if id == response.id else SELL, RESPONSE, response.qty, price, origin=response.origin
            )
            floor.keep_off_book(book, Order(entry))
            book.requests[response.request].responses.append(id)
            floor.events.append(Accepted(id))


def request_of(book: Book, response: Order) -> Request:
    return next(request for request in book.requests.values() if response.id in request.responses)


def _responses(book: Book, request: Request) -> list[Order]:
    return [book.off_book[id] for id in request.responses if id in book.off_book]


def _ranked(book: Book, request: Request, requester_buys: bool) -> list[Order]:
    """The responses that a requester could trade with, by price and then time."""
    sign = 1 if requester_buys else -1
    found = [order for order in _responses(book, request) if order.is_buy != requester_buys]
    return sorted(found, key=lambda order: (order.price * sign, order.seq))


def _allowed_prices(book: Book) -> tuple[int, int]:
    distance_bp = rules_of(book).distance_bp
    return near_the_book(book, distance_bp) or limits_around(book.prices.dynamic, distance_bp)


def check_execution(book: Book, request: Request, command: ExecuteRequest) -> Rejected | None:
    id, asked = command.id, request.command.side
    side = command.side or asked
    refusal = check_continuous(book, id, "request_now")
    if refusal is not None:
        return refusal
    if side is None:
        return refuse(book, id, "execution_needs_side")
    if asked is not None and side != asked:
        return refuse(book, id, "execution_side", {"side": asked})
    responses = _ranked(book, request, side == BUY)
    if not responses:
        return refuse(book, id, "no_response", {"side": side})
    price, (low, high) = responses[0].price, _allowed_prices(book)
    if not low <= price <= high:
        return refuse(book, id, "response_too_far", format_prices({"price": price, "low": low, "high": high}))
    return None


def execute(floor: Floor, book: Book, request: Request, requester_buys: bool) -> None:
    id, qty, best = request.command.id, request.command.qty, _ranked(book, request, requester_buys)[0]
    published = _published(floor, book, request, requester_buys)
    floor.fill(book, book.off_book[id], qty)
    floor.fill(book, best, qty)
    buy, sell = (id, best.id) if requester_buys else (best.id, id)
    floor.report_trade(book, buy, sell, best.price, qty, BY_REQUEST, BUY if requester_buys else SELL)
    close(floor, book, id)
    if published is not None:
        book.prices.responses = published
        floor.events.append(published)


def _published(floor: Floor, book: Book, request: Request, requester_buys: bool) -> ResponsesPublished | None:
    """ExtraMOT 3021.3 and 3021.4, for the trade that is about to be made."""
    rules, ranked, number = rules_of(book), _ranked(book, request, requester_buys), floor.trade_count + 1
    value = request.command.qty * ranked[0].price
    if value >= book.worth(rules.large_value):
        return None
    if book.terms.is_liquid and value >= book.worth(rules.specific_value):
        average = average_price(sum(order.price for order in ranked), len(ranked))
        return ResponsesPublished(number, floor.now_us, [], average)
    both = _ranked(book, request, False) + _ranked(book, request, True)
    return ResponsesPublished(number, floor.now_us, [(each.entry.side, each.price, each.qty) for each in both], None)


def close(floor: Floor, book: Book, id: str) -> None:
    """What is left of the responses goes with a request that has ended."""
    for order in _responses(book, book.requests.pop(id)):
        floor.cancel(book, order, REQUEST_ENDED)


def review(floor: Floor, book: Book) -> None:
    """End the requests that have expired, and execute those whose conditions have held for long enough."""
    rules, is_continuous = rules_of(book), book.status.phase == CONTINUOUS
    for id, request in list(book.requests.items()):
        if request.ends_us <= floor.now_us:
            floor.cancel(book, book.off_book[id], EXPIRED)
            close(floor, book, id)
        elif not is_continuous and not rules.responses_outlast_auction:
            for order in _responses(book, request):
                floor.cancel(book, order, INTERRUPTED)
        elif rules.conditions_us is not None:
            _follow_conditions(floor, book, request, rules.conditions_us)


def _follow_conditions(floor: Floor, book: Book, request: Request, period_us: int) -> None:
    limit, buys = request.command.limit_price, request.command.side == BUY
    responses = [] if limit is None or book.status.phase != CONTINUOUS else _ranked(book, request, buys)
    if limit is None or len(responses) < (request.command.least_responses or 1) or not responses[0].accepts(limit):
        request.executes_us = None
    elif request.executes_us is None:
        request.executes_us = floor.now_us + period_us
    elif request.executes_us <= floor.now_us:
        low, high = _allowed_prices(book)
        if low <= responses[0].price <= high:
            execute(floor, book, request, buys)
        else:
            # The book may yet come near enough.
            request.executes_us = floor.now_us + period_us
