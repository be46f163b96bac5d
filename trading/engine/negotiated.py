"""Trades that two parties agreed off the book (AIM 2050, ExtraMOT 2050, N2016 IA.6.3.3, SeDeX 2050)."""

from trading.engine.book import Book, near_the_book
from trading.engine.checks import check_continuous, check_price, check_quantity, refuse
from trading.engine.commands import BUY, CLIENT, NEGOTIATED, SELL, ConfirmTrade, Negotiate, NewOrder
from trading.engine.events import BY_NEGOTIATION, Accepted, Rejected
from trading.engine.floor import Floor
from trading.engine.ladder import Ladder, Order
from trading.engine.measures import AuthoriseTrade
from trading.engine.order_checks import check_buyer
from trading.engine.prices import average_price, format_prices, limits_around
from trading.engine.rules import ANY_PRICE, ANY_WITHOUT_SPREAD, BLOCK, IN_SPREAD, NEAR_DYNAMIC, NegotiationRules


def negotiate(floor: Floor, book: Book, trade: Negotiate) -> Rejected | None:
    refusal = _check_parties(book, trade) or _check_terms(book, trade.id, trade)
    if refusal is not None:
        return refusal
    names = (trade.id, trade.reference, trade.member, book.symbol)
    entry = NewOrder(*names, trade.side, NEGOTIATED, trade.qty, trade.price, origin=trade.origin)
    floor.events.append(Accepted(trade.id))
    floor.keep_off_book(book, Order(entry))
    book.proposals[trade.id] = trade
    if trade.counterparty == trade.member:
        _conclude(floor, book, trade, trade.second_id)
    return None


def confirm(floor: Floor, book: Book, confirmation: ConfirmTrade) -> Rejected | None:
    """The book may have moved since the trade was entered, so its price is checked again."""
    trade = book.proposals.get(confirmation.proposal)
    if trade is None or trade.counterparty != confirmation.member:
        return refuse(book, confirmation.id, "unknown_proposal", {"order": confirmation.proposal})
    refusal = _check_terms(book, confirmation.id, trade)
    if refusal is None:
        _conclude(floor, book, trade, confirmation.id)
    return refusal


def _conclude(floor: Floor, book: Book, trade: Negotiate, other_id: str) -> None:
    del book.proposals[trade.id]
    if _terms_of(trade) in book.status.authorised:
        book.status.authorised.remove(_terms_of(trade))
    floor.events.append(Accepted(other_id))
    floor.fill(book, book.off_book[trade.id], trade.qty)
    buy, sell = (trade.id, other_id) if trade.side == BUY else (other_id, trade.id)
    floor.report_trade(book, buy, sell, trade.price, trade.qty, BY_NEGOTIATION, "")


def _check_parties(book: Book, trade: Negotiate) -> Rejected | None:
    """Of the five capacities of AIM 2051, the two within one member each have a client on a side."""
    other = book.session.members.get(trade.counterparty)
    if other is None or other.suspended_under:
        return refuse(book, trade.id, "counterparty")
    if trade.counterparty != trade.member:
        return None
    has_client = CLIENT in (trade.origin.capacity, trade.other_origin.capacity)
    return None if has_client else refuse(book, trade.id, "capacities")


def _terms_of(trade: Negotiate) -> AuthoriseTrade:
    buyer, seller = (trade.member, trade.counterparty) if trade.side == BUY else (trade.counterparty, trade.member)
    return AuthoriseTrade(buyer, seller, trade.qty, trade.price)


def _check_terms(book: Book, id: str, trade: Negotiate) -> Rejected | None:
    rules = book.rules.negotiation
    if _terms_of(trade) in book.status.authorised:
        return refuse(book, id, "market_closed") if book.is_closed else None
    if rules is None:
        return refuse(book, id, "no_negotiation")
    return (
        check_continuous(book, id, "negotiation_now")
        or check_buyer(book, id, trade.counterparty if trade.side == SELL else trade.member)
        or check_price(book, id, trade.price)
        or check_quantity(book, id, trade.qty, trade.price)
        or _check_conditions(book, id, rules, trade.qty, trade.price)
    )


def _check_conditions(book: Book, id: str, rules: NegotiationRules, qty: int, price: int) -> Rejected | None:
    """A price needs to meet one condition. The refusal gives the range of the last that applied."""
    conditions = rules.conditions_if_liquid if book.terms.is_liquid else rules.conditions
    spread = _weighted_spread(book, qty)
    if ANY_PRICE in conditions or (spread is None and ANY_WITHOUT_SPREAD in conditions):
        return None
    ranges: list[tuple[str, tuple[int, int]]] = []
    if spread is not None and IN_SPREAD in conditions:
        ranges.append(("outside_spread", spread))
    if spread is None and NEAR_DYNAMIC in conditions and (book.prices.trade_count or not rules.needs_contract_today):
        ranges.append(("far_from_dynamic", limits_around(book.prices.dynamic, rules.dynamic_bp)))
    least_block = max(rules.block_ems * book.terms.ems, -(-book.worth(rules.block_value) // price))
    is_block = BLOCK in conditions and qty >= least_block
    near = near_the_book(book, rules.block_bp) if is_block else None
    if near is not None:
        ranges.append(("block_far_from_book", near))
    if any(low <= price <= high for _, (low, high) in ranges):
        return None
    if not ranges:
        figures = {"qty": str(qty), "least": str(-(-least_block // book.lot) * book.lot)}
        code = "block_without_book" if is_block else "no_spread" if IN_SPREAD in conditions else "only_blocks"
        return refuse(book, id, code, figures)
    code, (low, high) = ranges[-1]
    return refuse(book, id, code, format_prices({"price": price, "low": low, "high": high}))


def _weighted_spread(book: Book, qty: int) -> tuple[int, int] | None:
    low, high = _average_to_fill(book.bids, qty), _average_to_fill(book.asks, qty)
    return (low, high) if low and high else None


def _average_to_fill(ladder: Ladder, qty: int) -> int:
    """The average price of a quantity taken from what a side displays, or 0 if it displays too little."""
    value, left = 0, qty
    for rank in reversed(ladder.ranks):
        level = ladder.levels[rank]
        taken = min(left, level.qty - level.hidden)
        value, left = value + taken * level.first.price, left - taken
        if not left:
            return average_price(value, qty)
    return 0
