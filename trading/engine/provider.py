"""A book that a liquidity provider leads: every contract lies inside its quote (SeDeX Sec.222, 2040 to 2051)."""

from trading.engine import stops
from trading.engine.book import Book, share_a_code
from trading.engine.commands import BID_ONLY, IMMEDIATE, KNOCKED_OUT, QUOTE, TWO_SIDED
from trading.engine.events import BY_MATCHING, SELF_MATCH, TERMS_CHANGED, UNFILLED, ExecutionRequested
from trading.engine.floor import Floor
from trading.engine.icebergs import refill
from trading.engine.ladder import Order
from trading.engine.prices import BASIS_POINTS, HIGHEST_PRICE, average_price
from trading.engine.rules import CALL, CONTINUOUS, RESERVATION

Bounds = tuple[int, int]


def is_buy_back(book: Book) -> bool:
    """Only the provider buys. Payment after knock-out works the same way (SeDeX 2043.7)."""
    return book.is_provider_led and (book.terms.buy_back or book.status.provider_status == KNOCKED_OUT)


def only_bids(book: Book) -> bool:
    return book.terms.buy_back or book.status.provider_status != TWO_SIDED


def may_quote(book: Book, member: str) -> bool:
    return not book.is_provider_led or member == book.terms.provider or member in book.terms.other_quoters


def _quoted(book: Book, sides: dict[str, Order]) -> int:
    order = sides.get(book.terms.provider)
    return order.price if order is not None and order.qty else 0


def bounds(book: Book) -> Bounds | None:
    """The lowest and highest price of a contract. None while the provider is absent."""
    bid, ask = _quoted(book, book.quoted_bids), _quoted(book, book.quoted_asks)
    if bid and is_buy_back(book):
        return bid, HIGHEST_PRICE
    if bid and book.status.provider_status == BID_ONLY:
        rules = book.session.rules.provider
        assert rules is not None
        virtual_offer = book.nearest_tick(bid * (BASIS_POINTS + rules.virtual_offer_bp), BASIS_POINTS)
        return bid, max(virtual_offer, book.price_above(bid))
    return (bid, ask) if bid and ask else None


def _is_trading(book: Book) -> bool:
    return book.status.phase in (CONTINUOUS, RESERVATION)


def place(floor: Floor, book: Book, order: Order) -> None:
    """The provider's own quote is matched by `take_quote`, once both its sides are in."""
    floor.rest(book, order)
    if order.type != QUOTE or order.entry.member != book.terms.provider:
        _offer(floor, book)
    if order.qty and order.entry.validity in IMMEDIATE:
        floor.cancel(book, order, UNFILLED)


def _offer(floor: Floor, book: Book) -> None:
    """If orders could trade, ask the provider first, or match at once where its period is zero."""
    status = book.status
    if status.request_ends_us is not None or not book.is_crossed() or not _is_trading(book):
        return
    quote, buy, sell = bounds(book), book.bids.first(), book.asks.first()
    if quote is None or buy is None or sell is None or not _price(book, buy, sell, quote):
        return
    if book.terms.request_period_us:
        status.request_ends_us = floor.now_us + book.terms.request_period_us
        status.request_seq = max(buy.seq, sell.seq)
        floor.events.append(ExecutionRequested(book.symbol, status.request_ends_us))
    else:
        answer(floor, book)


def answer(floor: Floor, book: Book) -> None:
    """End any request, and make every contract that the quote allows, even once a side of it is filled."""
    _end_request(book)
    quote = bounds(book)
    # Leaving the call or a reservation is an uncrossing, which ignores self-match prevention as an auction does.
    is_continuous = book.status.phase == CONTINUOUS
    while quote is not None and _is_trading(book):
        buy, sell = book.bids.first(), book.asks.first()
        price = 0 if buy is None or sell is None else _price(book, buy, sell, quote)
        if buy is None or sell is None or not price:
            break
        later = buy if buy.seq > sell.seq else sell
        if is_continuous and share_a_code(buy, sell) and book.prevents_self_match(later):
            floor.cancel(book, later, SELF_MATCH)
            continue
        qty = min(buy.qty - buy.hidden, sell.qty - sell.hidden)
        floor.trade(book, buy, sell, price, qty, BY_MATCHING, later.entry.side if is_continuous else "")
        for order in (sell, buy) if later is buy else (buy, sell):
            floor.fill(book, order, qty, order.hidden)
            if order.qty and order.qty == order.hidden:
                refill(floor, book, order)


def take_quote(floor: Floor, book: Book) -> None:
    """A new quote answers any request. It reaches stops even if a side of it is then filled (SeDeX 2024)."""
    is_present = bounds(book) is not None
    ask, bid = _quoted(book, book.quoted_asks), _quoted(book, book.quoted_bids)
    answer(floor, book)
    if is_present and _is_trading(book):
        floor.set_phase(book, CONTINUOUS if _can_trade(book) else RESERVATION)
        _wake_stops(floor, book, ask, bid)


def _wake_stops(floor: Floor, book: Book, ask: int, bid: int) -> None:
    for order in stops.wake(floor, book, ask, bid):
        place(floor, book, order)


def _can_trade(book: Book) -> bool:
    """Orders that meet only above the virtual offer price cannot, and must wait for a new quote."""
    return bounds(book) is not None and (book.status.request_ends_us is not None or not book.is_crossed())


def leave_call(floor: Floor, book: Book) -> None:
    """Uncross as from a reservation, and report only the phase that this leads to."""
    before = book.status.phase
    book.set_phase(RESERVATION)
    answer(floor, book)
    book.set_phase(before)
    floor.set_phase(book, CONTINUOUS if _can_trade(book) else RESERVATION)


def _end_request(book: Book) -> None:
    book.status.request_ends_us = None
    book.status.request_seq = 0


def _price(book: Book, buy: Order, sell: Order, quote: Bounds) -> int:
    """That of the earlier order with a limit, moved into the quote. 0 unless both accept it."""
    low, high = quote
    earlier, later = (buy, sell) if buy.seq < sell.seq else (sell, buy)
    if is_buy_back(book):
        # The provider always pays its own price (SeDeX 2043.4).
        price = max(buy.price or sell.price, low)
    else:
        price = min(max(earlier.price or later.price or book.nearest_tick(low + high, 2), low), high)
    return price if buy.accepts(price) and sell.accepts(price) else 0


def react(floor: Floor, book: Book) -> None:
    """Do what follows from a change of the book or the time."""
    status = book.status
    if not _is_trading(book) or bounds(book) is None:
        _end_request(book)
    elif status.request_ends_us is not None and status.request_ends_us <= floor.now_us:
        answer(floor, book)
    if _is_trading(book):
        _offer(floor, book)
        if bounds(book) is not None:
            _wake_stops(floor, book, _quoted(book, book.quoted_asks), _quoted(book, book.quoted_bids))
        floor.set_phase(book, CONTINUOUS if _can_trade(book) else RESERVATION)
    if status.phase == CALL or _is_trading(book):
        _value(book)


def _value(book: Book) -> None:
    """The valuation price (SeDeX 2051), which after the call is the base of the order limit (2028)."""
    prices, quote = book.prices, bounds(book)
    valuation = prices.valuation
    if quote is not None and only_bids(book):
        valuation = quote[0]
    elif quote is not None and book.status.request_ends_us is None and not book.is_crossed():
        valuation = average_price(book.bids.best_price() + book.asks.best_price(), 2)
    if valuation != prices.valuation:
        prices.valuation = prices.latest = valuation
    if valuation is not None and valuation != prices.static and book.status.phase != CALL:
        book.set_static_price(valuation)


def enforce(floor: Floor, book: Book) -> None:
    """Cancel what new terms or a new status no longer allow. A pending request stays, for only a quote answers it."""
    for order in book.orders():
        is_own, is_quote = order.entry.member == book.terms.provider, order.type == QUOTE
        if order.level is not None and (
            (is_quote and not may_quote(book, order.entry.member))
            or (is_quote and is_own and not order.is_buy and only_bids(book))
            or (order.is_buy and not is_own and is_buy_back(book))
        ):
            floor.cancel(book, order, TERMS_CHANGED)
    if book.status.phase == RESERVATION and book.status.request_ends_us is None:
        answer(floor, book)


def knock_out(floor: Floor, book: Book) -> None:
    """The provider's quote goes too: it was not for the product's final value, which its next one is."""
    for order in book.orders():
        if order.level is not None and order.entry.member == book.terms.provider:
            floor.cancel(book, order, TERMS_CHANGED)
