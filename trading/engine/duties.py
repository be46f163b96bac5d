"""Quoting obligations: who complies, and for how long (AIM Sec.402, ExtraMOT Sec.401, AIM-2009 Art.16).

Every change is an event with its exact moment, so presence needs no sampling.
"""

from msgspec.structs import replace

from trading.engine import provider
from trading.engine.book import Book
from trading.engine.checks import refuse
from trading.engine.commands import KNOCKED_OUT, NewQuote, Obligation
from trading.engine.events import (
    COMPLIANT,
    ENDED,
    MET,
    MISSED,
    NO_QUOTE,
    NOT_TRADING,
    OFF_HOURS,
    ONE_SIDED,
    QUANTITY_REACHED,
    RE_ENTERING,
    TOO_SMALL,
    TOO_WIDE,
    UNBALANCED,
    QuotingChanged,
    Rejected,
)
from trading.engine.floor import Floor
from trading.engine.ladder import Order
from trading.engine.measures import EXCEPTIONAL, REDUCED, STRESSED, WAIVED
from trading.engine.prices import BASIS_POINTS, PRICE_SCALE, format_price
from trading.engine.rules import AUCTIONS, OBSERVED, QuotingLimits, QuotingScheme
from trading.engine.state import Duty

# A price and a quantity, both 0 for a side that is not quoted.
QuotedSide = tuple[int, int]


def obligation_of(book: Book, member: str) -> Obligation | None:
    for each in book.terms.obligations:
        if each.member == member and each.role in book.session.rules.quoting:
            return each
    return None


def observe(book: Book, member: str) -> None:
    """Start to keep the time of a member that quotes with no obligation (AIM 1400.6)."""
    if OBSERVED in book.session.rules.quoting and obligation_of(book, member) is None:
        _take_on(book, member, OBSERVED)


def _take_on(book: Book, member: str, role: str) -> None:
    if not any(duty.member == member and duty.role == role for duty in book.status.duties):
        book.status.duties.append(Duty(member, role))


def totals(last: QuotingChanged, now_us: int) -> tuple[int, int]:
    """The time met and the time missed."""
    elapsed_us = now_us - last.at_us
    return (
        last.met_us + (elapsed_us if last.state in MET else 0),
        last.missed_us + (elapsed_us if last.state in MISSED else 0),
    )


def review(floor: Floor, book: Book) -> list[int]:
    """Report each change, and give the moments at which time alone may bring another."""
    moments: list[int] = []
    schemes = book.session.rules.quoting
    for each in book.terms.obligations if book.status.schedule else ():
        if each.role in schemes:
            _take_on(book, each.member, each.role)
    for duty in book.status.duties:
        scheme, obligation = schemes[duty.role], obligation_of(book, duty.member)
        if (OBSERVED if obligation is None else obligation.role) != duty.role:
            _end(floor, duty)
            continue
        now = _standing(book, duty, scheme, obligation or Obligation(duty.member, OBSERVED), floor.now_us)
        _report(floor, duty, now)
        moments.append(duty.traded_us + scheme.re_entry_us if now.state == RE_ENTERING else now.starts_us)
    return moments


def end_all(floor: Floor, book: Book) -> None:
    for duty in book.status.duties:
        _end(floor, duty)


def _end(floor: Floor, duty: Duty) -> None:
    last = duty.last
    if last is not None and last.state != ENDED and (last.state != OFF_HOURS or floor.now_us < last.ends_us):
        _report(floor, duty, replace(last, state=ENDED, ends_us=floor.now_us))


def _report(floor: Floor, duty: Duty, now: QuotingChanged) -> None:
    last = duty.last
    if last is not None and last == replace(now, at_us=last.at_us, met_us=last.met_us, missed_us=last.missed_us):
        return
    met_us, missed_us = (0, 0) if last is None else totals(last, floor.now_us)
    change = replace(now, at_us=floor.now_us, met_us=met_us, missed_us=missed_us)
    duty.last = change
    floor.events.append(change)


def _hours(book: Book, scheme: QuotingScheme) -> tuple[int, int]:
    schedule = book.status.schedule
    counted = [index for index in range(len(schedule) - 1) if schedule[index].phase in scheme.phases]
    if not counted:
        return 0, 0
    first, ends_us = schedule[counted[0]], schedule[counted[-1] + 1].at_us
    if first.phase in AUCTIONS:
        return max(schedule[counted[0] + 1].at_us - scheme.before_open_us, first.at_us), ends_us
    return first.at_us, ends_us


def _is_relieved(book: Book, member: str, kind: str, now_us: int) -> bool:
    return any(
        each.kind == kind and each.member in ("", member) and each.from_us <= now_us < each.until_us
        for each in book.status.reliefs
    )


def _group_limits(book: Book, scheme: QuotingScheme) -> QuotingLimits:
    for each in scheme.limits:
        if each.group == book.terms.specialist_group:
            return each
    return scheme.limits[0]


def _limits(book: Book, scheme: QuotingScheme, obligation: Obligation, now_us: int) -> tuple[int, int, bool]:
    """The widest spread, the least quantity in whole lots, and whether they are the reduced ones."""
    usual, stress, member = _group_limits(book, scheme), book.session.rules.stress, obligation.member
    is_entitled = obligation.asks_relief or not scheme.relief_on_request
    is_reduced = _is_relieved(book, member, REDUCED, now_us) or (
        is_entitled and _is_relieved(book, member, STRESSED, now_us)
    )
    spread_share, qty_share = (stress.spread_bp, stress.qty_bp) if is_reduced else (BASIS_POINTS, BASIS_POINTS)
    scaled_qty = (obligation.least_qty or 0) * BASIS_POINTS or book.terms.ems * usual.least_bp_of_ems
    lots = -(-scaled_qty * qty_share // (book.lot * BASIS_POINTS**2))
    return (obligation.spread_bp or usual.spread_bp) * spread_share // BASIS_POINTS, max(lots, 1) * book.lot, is_reduced


def _bids_only(book: Book, scheme: QuotingScheme, member: str) -> bool:
    if provider.is_buy_back(book) or (book.is_provider_led and member == book.terms.provider):
        return provider.only_bids(book)
    return scheme.is_bid_only


def judge(bid: QuotedSide, ask: QuotedSide, spread_bp: int, least_qty: int, bids_only: bool) -> str:
    (bid_price, bid_qty), (ask_price, ask_qty) = bid, ask
    if not bid_qty and (bids_only or not ask_qty):
        return NO_QUOTE
    if bids_only:
        return COMPLIANT if bid_qty >= least_qty else TOO_SMALL
    if not bid_qty or not ask_qty:
        return ONE_SIDED
    if min(bid_qty, ask_qty) < least_qty:
        return TOO_SMALL
    if 2 * min(bid_qty, ask_qty) < max(bid_qty, ask_qty):
        return UNBALANCED
    return COMPLIANT if 2 * (ask_price - bid_price) * BASIS_POINTS <= spread_bp * (ask_price + bid_price) else TOO_WIDE


def _quoted(order: Order | None) -> QuotedSide:
    return (order.price, order.qty) if order is not None and order.qty else (0, 0)


def _left_out(book: Book, scheme: QuotingScheme, member: str, starts_us: int, now_us: int) -> str:
    """Why this moment does not count, if it does not."""
    status = book.status
    if book.is_closed or now_us < starts_us or book.scheduled_phase() not in scheme.phases:
        return OFF_HOURS
    if status.phase not in scheme.phases or status.provider_status == KNOCKED_OUT:
        return NOT_TRADING
    for kind in (EXCEPTIONAL, WAIVED):
        if _is_relieved(book, member, kind, now_us):
            return kind
    return ""


def _has_daily_quantity(book: Book, scheme: QuotingScheme, duty: Duty) -> bool:
    needed = book.terms.ems * _group_limits(book, scheme).daily_bp_of_ems
    return scheme.has_daily_quantity and 0 < needed <= duty.traded_qty * BASIS_POINTS


def _standing(book: Book, duty: Duty, scheme: QuotingScheme, obligation: Obligation, now_us: int) -> QuotingChanged:
    member, hours = duty.member, _hours(book, scheme)
    spread_bp, least_qty, is_reduced = _limits(book, scheme, obligation, now_us)
    bid, ask = _quoted(book.quoted_bids.get(member)), _quoted(book.quoted_asks.get(member))
    state = _left_out(book, scheme, member, hours[0], now_us)
    state = state or judge(bid, ask, spread_bp, least_qty, _bids_only(book, scheme, member))
    if state in MISSED and _has_daily_quantity(book, scheme, duty):
        state = QUANTITY_REACHED
    elif state in MISSED and now_us < duty.traded_us + scheme.re_entry_us and _may_re_enter(duty, now_us):
        state = RE_ENTERING
    names = (book.symbol, member, duty.role, book.session.day)
    return QuotingChanged(*names, state, now_us, 0, 0, scheme.presence_bp, spread_bp, least_qty, is_reduced, *hours)


def _may_re_enter(duty: Duty, now_us: int) -> bool:
    """Only a contract opens the time to re-enter, and only for a member that had not already lapsed."""
    last = duty.last
    return last is not None and (last.state == RE_ENTERING or (duty.traded_us == now_us and last.state not in MISSED))


def check_quote(book: Book, quote: NewQuote, now_us: int) -> Rejected | None:
    obligation = obligation_of(book, quote.member)
    if obligation is None:
        return None
    scheme = book.session.rules.quoting[obligation.role]
    if scheme.is_bid_only and quote.ask is not None:
        return refuse(book, quote.id, "bid_specialist")
    if not scheme.refuses_others or _left_out(book, scheme, quote.member, _hours(book, scheme)[0], now_us):
        return None
    spread_bp, least_qty, _ = _limits(book, scheme, obligation, now_us)
    bid, ask = (quote.bid or 0, quote.bid_qty or 0), (quote.ask or 0, quote.ask_qty or 0)
    if judge(bid, ask, spread_bp, least_qty, _bids_only(book, scheme, quote.member)) == COMPLIANT:
        return None
    figures = {"least": str(least_qty), "spread": format_price(spread_bp * PRICE_SCALE // 100)}
    return refuse(book, quote.id, "quote_falls_short", figures)
