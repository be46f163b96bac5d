"""An auction from its start to its contracts (AIM 2032 to 2037, Sec.204)."""

from trading.engine.book import Book, is_within
from trading.engine.commands import LIMIT, MARKET
from trading.engine.events import BY_AUCTION, UNFILLED, Modified
from trading.engine.floor import Floor
from trading.engine.indicative import indicative_price
from trading.engine.ladder import MARKET_RANK, Ladder, Order, priority
from trading.engine.rules import CLOSING_AUCTION, VOLATILITY_AUCTION, AuctionRules
from trading.engine.state import Auction


def rules_of(book: Book) -> AuctionRules:
    rules = book.session.rules.auctions
    assert rules is not None
    return rules


def start(floor: Floor, book: Book, phase: str, due_us: int) -> None:
    """The random part leaves room for every stability check to fall within its minute."""
    rules = rules_of(book)
    checks = rules.stability_checks if book.session.start.seed else 0
    ends_us = due_us + book.draw(rules.random_us - max(checks - 1, 0) * rules.stability_us)
    book.status.auction = Auction(ends_us, checks, due_us=due_us)
    floor.set_phase(book, phase)
    _restart_period(book, book.status.auction)


def start_volatility_auction(floor: Floor, book: Book) -> None:
    start(floor, book, VOLATILITY_AUCTION, floor.now_us + rules_of(book).volatility_us)


def interrupt(floor: Floor, book: Book) -> None:
    """Stop continuous trading at a breach of a price limit (AIM 2044, ExtraMOT Sec.204.4)."""
    status, early_us = book.status, rules_of(book).early_close_us
    following = status.schedule[status.steps_taken]
    if early_us is not None and following.phase == CLOSING_AUCTION and floor.now_us >= following.at_us - early_us:
        status.steps_taken += 1
        start(floor, book, CLOSING_AUCTION, book.next_step_us() or floor.now_us)
    else:
        start_volatility_auction(floor, book)


def follow(floor: Floor, book: Book, auction: Auction) -> None:
    """Bring the indicative price up to date, and with it the extremes that the stability check looks at."""
    if floor.now_us <= auction.ends_us - rules_of(book).stability_us:
        _restart_period(book, auction)
        return
    auction.price, auction.qty = indicative_price(book)
    auction.low_price = min(auction.low_price, auction.price)
    auction.high_price = max(auction.high_price, auction.price)
    auction.low_qty = min(auction.low_qty, auction.qty)
    auction.high_qty = max(auction.high_qty, auction.qty)


def _restart_period(book: Book, auction: Auction) -> None:
    auction.price, auction.qty = indicative_price(book)
    auction.low_price = auction.high_price = auction.price
    auction.low_qty = auction.high_qty = auction.qty


def prolong_if_unstable(book: Book, auction: Auction) -> bool:
    """Make one stability check (AIM 2033). After the last, the auction ends whatever it found."""
    rules = rules_of(book)
    auction.checks_left -= 1
    if auction.checks_left <= 0 or not auction.qty or _is_stable(auction, rules):
        return False
    auction.ends_us += rules.stability_us
    _restart_period(book, auction)
    return True


def _is_stable(auction: Auction, rules: AuctionRules) -> bool:
    return (
        is_within(auction.low_price, auction.price, rules.stability_price_bp)
        and is_within(auction.high_price, auction.price, rules.stability_price_bp)
        and is_within(auction.low_qty, auction.qty, rules.stability_qty_bp)
        and is_within(auction.high_qty, auction.qty, rules.stability_qty_bp)
    )


def breaches_limit(book: Book, auction: Auction) -> bool:
    return auction.qty > 0 and not is_within(auction.price, book.prices.static, book.limits.static_bp)


def conclude(floor: Floor, book: Book, price: int) -> None:
    """End an auction at its price, or at 0 for none, and deal with the orders that have no limit."""
    book.status.auction = None
    book.prices.static_is_due = True
    while price:
        buy, sell = book.bids.first(), book.asks.first()
        if buy is None or sell is None or not buy.accepts(price) or not sell.accepts(price):
            break
        qty = min(buy.qty, sell.qty)
        floor.fill_whole(book, buy, qty)
        floor.fill_whole(book, sell, qty)
        floor.trade(book, buy, sell, price, qty, BY_AUCTION, "")
    for ladder in (book.bids, book.asks):
        _give_limits(floor, book, ladder, price or book.nearest_tick(book.prices.static))


def _give_limits(floor: Floor, book: Book, ladder: Ladder, price: int) -> None:
    """Cancel market orders. Market-to-limit orders take a price, and keep their time priority (AIM 2036)."""
    unpriced = ladder.levels.get(MARKET_RANK)
    if unpriced is None:
        return
    moving: list[Order] = []
    for order in unpriced.orders():
        if order.type == MARKET and book.is_carried_over(order):
            continue
        if order.type == MARKET:
            floor.cancel(book, order, UNFILLED)
        else:
            ladder.remove(order, unpriced)
            order.type, order.price = LIMIT, price
            floor.events.append(Modified(order.id, price, order.qty))
            moving.append(order)
    level = ladder.levels.get(price * ladder.sign)
    if moving and level is not None:
        for order in level.orders():
            ladder.remove(order, level)
            moving.append(order)
    for order in sorted(moving, key=priority):
        ladder.add(order, price)
