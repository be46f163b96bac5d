"""A book's way through its day (AIM 2011 to 2014, ExtraMOT 2012, SeDeX 2000)."""

from trading.engine import auction, conditions, day_prices, matching, offers, provider, requests, rights
from trading.engine.book import Book
from trading.engine.events import EXPIRED, TERMS_CHANGED
from trading.engine.floor import Floor
from trading.engine.ladder import MARKET_RANK
from trading.engine.rules import (
    AUCTIONS,
    BEST_PRICES,
    CLOSED,
    CLOSING_AUCTION,
    CLOSING_PRICE_TRADING,
    CONTINUOUS,
    OPENING_AUCTION,
    SUSPENDED,
    VOLATILITY_AUCTION,
)
from trading.engine.session import Session
from trading.engine.state import Auction
from trading.engine.terms import schedule_for


def start_day(floor: Floor, book: Book, session: Session) -> None:
    """Give a book a day's rules and hours. One that is listed during the day joins the phase in progress."""
    if not book.is_closed:
        _close(floor, book)
    status = book.status
    if status.segment != book.terms.segment:
        # What was carried overnight was entered under another segment's rules.
        matching.cancel_all(floor, book, book.orders(), TERMS_CHANGED)
    status.segment, status.schedule, status.steps_taken, status.draws = book.terms.segment, [], 0, 0
    status.duties, status.limits = [], None
    book.take_up(book.listing, session)
    offers.expire(floor, book)
    rights.begin_day(floor, book)
    usual = book.segment.schedule
    if book.fits and book.trades_today() and usual and floor.now_us < usual[-1].at_us:
        schedule = schedule_for(book.terms, session.rules)
        taken = len([step for step in schedule if step.at_us <= floor.now_us])
        if not taken or schedule[taken - 1].phase != CLOSING_PRICE_TRADING:
            status.schedule, status.steps_taken = schedule, taken
    if status.steps_taken:
        day_prices.open_day(book)
    enter_phase(floor, book)


def settle(floor: Floor, book: Book) -> int | None:
    """Do all that follows from a change of the book or the time, and say when it next needs the time."""
    status = book.status
    while True:
        if status.pause_ends_us is not None and status.pause_ends_us <= floor.now_us:
            status.pause, status.pause_ends_us = "", None
            enter_phase(floor, book)
        _react(floor, book)
        due_us = _phase_ends_us(book)
        if due_us is None or due_us > floor.now_us:
            if book.terms.obligations or status.duties or status.reliefs or status.publications or status.review_us:
                conditions.review(floor, book)
            return next_timer_us(book)
        running = status.auction
        if running is not None and (book.scheduled_phase() in AUCTIONS or due_us != book.next_step_us()):
            _end_auction(floor, book, running)
        else:
            _take_step(floor, book)


def next_timer_us(book: Book) -> int | None:
    status = book.status
    if not (book.requests or status.request_ends_us or status.review_us or status.pause_ends_us):
        return _phase_ends_us(book)
    timers = [_phase_ends_us(book), status.request_ends_us, status.review_us, status.pause_ends_us]
    for request in book.requests.values():
        timers += [request.ends_us, request.executes_us]
    return min([at_us for at_us in timers if at_us is not None], default=None)


def _phase_ends_us(book: Book) -> int | None:
    running, step_us = book.status.auction, book.next_step_us()
    if running is None or step_us is None:
        return step_us
    # A volatility auction in the hours of continuous trading gives way to the closing auction (AIM Sec.204.3).
    return running.ends_us if book.scheduled_phase() in AUCTIONS else min(running.ends_us, step_us)


def _react(floor: Floor, book: Book) -> None:
    status = book.status
    if book.is_provider_led:
        provider.react(floor, book)
    elif book.buy_stops.ranks or book.sell_stops.ranks:
        matching.wake_stops(floor, book)
    if status.auction is not None:
        auction.follow(floor, book, status.auction)
    elif status.phase == CONTINUOUS and book.session.rules.prices.method == BEST_PRICES:
        day_prices.sample_best_prices(book)
    if book.requests:
        requests.review(floor, book)


def _end_auction(floor: Floor, book: Book, running: Auction) -> None:
    if auction.prolong_if_unstable(book, running):
        return
    scheduled, breaches = book.scheduled_phase(), auction.breaches_limit(book, running)
    if breaches and scheduled != CLOSING_AUCTION:
        if scheduled == OPENING_AUCTION:
            book.status.steps_taken += 1
        auction.start_volatility_auction(floor, book)
    elif breaches and book.status.phase == CLOSING_AUCTION:
        auction.start(floor, book, VOLATILITY_AUCTION, floor.now_us + auction.rules_of(book).extension_us)
    else:
        price = 0 if breaches else running.price
        auction.conclude(floor, book, price)
        if scheduled == CLOSING_AUCTION:
            book.prices.closing = price or None
        if scheduled in AUCTIONS:
            _take_step(floor, book)
        else:
            conditions.stress_after_auction(floor, book)
            enter_phase(floor, book)


def _take_step(floor: Floor, book: Book) -> None:
    status, before = book.status, book.scheduled_phase()
    if before == CLOSED:
        day_prices.open_day(book)
    status.steps_taken += 1
    if book.scheduled_phase() == CLOSING_PRICE_TRADING:
        status.closing_seq = floor.sequence + 1
        if book.prices.closing is None:
            status.steps_taken += 1
    if book.scheduled_phase() == CLOSED:
        _close(floor, book)
    elif book.scheduled_phase() == before:
        _end_session(floor, book)
        return
    enter_phase(floor, book)


def enter_phase(floor: Floor, book: Book) -> None:
    """Start the phase that the timetable gives, unless the instrument is suspended, inactive or paused."""
    status, scheduled = book.status, book.scheduled_phase()
    status.auction = None
    if book.is_stopped() or (status.is_inactive and scheduled != CLOSED):
        floor.set_phase(book, SUSPENDED)
    elif status.pause:
        floor.set_phase(book, status.pause)
    elif scheduled in AUCTIONS:
        auction.start(floor, book, scheduled, book.next_step_us() or floor.now_us)
    elif scheduled != CONTINUOUS:
        floor.set_phase(book, scheduled)
    elif book.is_provider_led:
        provider.leave_call(floor, book)
    elif book.is_crossed() or _has_unpriced_orders(book):
        # It was suspended in an auction, and only an auction can uncross it.
        auction.start_volatility_auction(floor, book)
    else:
        floor.set_phase(book, CONTINUOUS)


def _has_unpriced_orders(book: Book) -> bool:
    return MARKET_RANK in book.bids.levels or MARKET_RANK in book.asks.levels


def _end_session(floor: Floor, book: Book) -> None:
    """In extended hours, the orders of a session that has ended expire (SeDeX 2000.4)."""
    rules = book.session.rules.provider
    ended = [] if rules is None else [name for name, at_us in rules.session_ends.items() if at_us <= floor.now_us]
    matching.cancel_all(floor, book, [order for order in book.orders() if order.entry.session in ended], EXPIRED)


def _close(floor: Floor, book: Book) -> None:
    status, next_day = book.status, book.session.rules.next_trading_day
    late_seq = status.closing_seq or floor.sequence + 1
    expiring = [order for order in book.orders() if order.entry.expires < next_day or order.seq >= late_seq]
    matching.cancel_all(floor, book, [order for order in expiring if not book.is_carried_over(order)], EXPIRED)
    if not book.is_provider_led and _has_unpriced_orders(book):
        # A suspension kept their auction from ending.
        auction.conclude(floor, book, 0)
    status.closing_seq, status.pause, status.pause_ends_us = None, "", None
    floor.events.append(day_prices.close_day(book))
