"""What each of market control's measures does to one book (AIM 6010, 6013, Sec.660)."""

from trading.engine import auction, matching, phases
from trading.engine.book import Book
from trading.engine.events import REMOVED
from trading.engine.floor import Floor
from trading.engine.measures import (
    AT_ONCE,
    BY_CANCELLING,
    AuthoriseTrade,
    CallAuction,
    CloseEarly,
    Delay,
    EndRelief,
    Halt,
    Measure,
    Relief,
    RemoveOrder,
    Resume,
    SetLimits,
    SetPrices,
)
from trading.engine.prices import HIGHEST_PRICE
from trading.engine.rules import (
    AUCTIONS,
    CALL,
    CANCEL_ONLY,
    CLOSED,
    CONTINUOUS,
    RESERVATION,
    VOLATILITY_AUCTION,
    PhaseStart,
    PriceLimits,
)


def is_valid(measure: Measure) -> bool:
    figures: list[int | None] = []
    if isinstance(measure, Delay):
        figures = [measure.by_us]
    elif isinstance(measure, CallAuction) or (isinstance(measure, Resume) and measure.method != AT_ONCE):
        figures = [measure.for_us]
    elif isinstance(measure, SetLimits):
        figures = [measure.order_bp, measure.static_bp, measure.dynamic_bp]
    elif isinstance(measure, SetPrices):
        figures = [measure.static, measure.dynamic]
    elif isinstance(measure, AuthoriseTrade):
        figures = [measure.qty, measure.price]
    return all(each is None or 0 < each <= HIGHEST_PRICE for each in figures)


def take(floor: Floor, book: Book, measure: Measure, is_named: bool) -> None:
    status = book.status
    if isinstance(measure, Delay):
        _delay(book, measure)
    elif isinstance(measure, CallAuction) and status.phase in (CONTINUOUS, RESERVATION):
        _call_auction(floor, book, measure.for_us)
    elif isinstance(measure, SetLimits):
        _set_limits(book, measure)
    elif isinstance(measure, SetPrices) and not book.is_closed:
        _set_prices(book, measure)
    elif isinstance(measure, Halt):
        stop(floor, book, status.is_suspended or is_named, status.is_halted or not is_named)
    elif isinstance(measure, Resume):
        _resume(floor, book, measure, is_named)
    elif isinstance(measure, CloseEarly) and not book.is_closed:
        status.auction, status.pause, status.pause_ends_us = None, "", None
        status.schedule = [*status.schedule[: status.steps_taken], PhaseStart(floor.now_us, CLOSED)]
    elif isinstance(measure, Relief):
        status.reliefs.append(measure)
    elif isinstance(measure, EndRelief):
        status.reliefs = [each for each in status.reliefs if (each.kind, each.member) != (measure.kind, measure.member)]
    elif isinstance(measure, RemoveOrder):
        matching.cancel_all(floor, book, [each for each in book.orders() if each.id == measure.order], REMOVED)
    elif isinstance(measure, AuthoriseTrade) and status.is_suspended:
        status.authorised.append(measure)


def latest_end_us(book: Book) -> int:
    """By when a book has closed, however its closing auction goes."""
    status, rules = book.status, book.session.rules.auctions
    if book.next_step_us() is None:
        return 0
    running = status.auction if book.scheduled_phase() in AUCTIONS else None
    ends_us = max(status.schedule[-1].at_us, 0 if running is None else running.ends_us)
    return ends_us if rules is None else ends_us + rules.extension_us + 2 * rules.random_us


def _delay(book: Book, delay: Delay) -> None:
    """Later phases keep their lengths, and continuous trading gives up the time if it has enough."""
    status, running = book.status, book.status.auction
    schedule, present = list(status.schedule), book.scheduled_phase()
    if book.next_step_us() is None or (book.is_closed and not delay.phase):
        return
    closes_us = max(schedule[-1].at_us, 0 if running is None else running.due_us)
    by_us = max(min(delay.by_us, book.session.rules.latest_close_us - closes_us), 0)
    if not delay.phase and status.pause_ends_us is not None:
        status.pause_ends_us += by_us
        return
    coming = [
        index
        for index in range(status.steps_taken, len(schedule))
        if schedule[index].phase != present or book.is_closed
    ]
    first = next((index for index in coming if delay.phase in ("", schedule[index].phase)), None)
    is_volatility = not delay.phase and status.phase == VOLATILITY_AUCTION
    if running is not None and (is_volatility or (first == status.steps_taken and present in AUCTIONS)):
        running.ends_us, running.due_us = running.ends_us + by_us, running.due_us + by_us
    if first is None or is_volatility:
        return
    for index in range(first, len(schedule)):
        step = schedule[index] = PhaseStart(schedule[index].at_us + by_us, schedule[index].phase)
        if step.phase == CONTINUOUS and step.at_us < schedule[index + 1].at_us:
            break
    status.schedule = schedule


def _pause(floor: Floor, book: Book, phase: str, for_us: int) -> None:
    book.status.pause, book.status.pause_ends_us = phase, floor.now_us + for_us
    phases.enter_phase(floor, book)


def _call_auction(floor: Floor, book: Book, for_us: int) -> None:
    if book.is_provider_led:
        _pause(floor, book, CALL, for_us)
    else:
        auction.start(floor, book, VOLATILITY_AUCTION, floor.now_us + for_us)


def _set_limits(book: Book, new: SetLimits) -> None:
    """A figure replaces a limit, and never adds one that the market lacks."""
    old = book.limits
    static, dynamic = (
        old.static_bp and (new.static_bp or old.static_bp),
        old.dynamic_bp and (new.dynamic_bp or old.dynamic_bp),
    )
    book.status.limits = None if new == SetLimits() else PriceLimits(new.order_bp or old.order_bp, static, dynamic)
    book.take_up(book.listing, book.session)


def _set_prices(book: Book, new: SetPrices) -> None:
    if new.static is not None:
        # A valuation price would take the new base's place (SeDeX 6010.3).
        book.prices.static_is_due, book.prices.valuation = False, None
        book.set_static_price(new.static)
    book.prices.dynamic = new.dynamic or book.prices.dynamic


def _set_flags(book: Book, is_suspended: bool, is_halted: bool) -> bool:
    """Says whether the book has stopped, or started, as a result."""
    status, was_stopped = book.status, book.is_stopped()
    status.is_suspended, status.is_halted = is_suspended, is_halted
    if not is_suspended:
        status.authorised = []
    if book.is_stopped():
        status.pause, status.pause_ends_us = "", None
    return was_stopped != book.is_stopped()


def stop(floor: Floor, book: Book, is_suspended: bool, is_halted: bool) -> None:
    """It trades only while it is neither."""
    if _set_flags(book, is_suspended, is_halted):
        phases.enter_phase(floor, book)


def _resume(floor: Floor, book: Book, resume: Resume, is_named: bool) -> None:
    if not _set_flags(book, book.status.is_suspended and not is_named, False):
        return
    can_trade = not book.is_closed and not book.status.is_inactive
    if can_trade and resume.method == BY_CANCELLING:
        _pause(floor, book, CANCEL_ONLY, resume.for_us)
    elif can_trade and resume.method != AT_ONCE and book.scheduled_phase() == CONTINUOUS:
        _call_auction(floor, book, resume.for_us)
    else:
        phases.enter_phase(floor, book)
