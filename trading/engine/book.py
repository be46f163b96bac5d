"""One instrument: its orders, where it stands in the day, and the figures that its rules give it."""

from bisect import bisect_right
from hashlib import sha256

from trading.engine.commands import (
    DISTRIBUTION,
    GTD,
    IMMEDIATE,
    LIMIT,
    QUOTE,
    RIGHTS,
    ListInstrument,
    Negotiate,
    Offer,
    Origin,
)
from trading.engine.ladder import Ladder, Order
from trading.engine.prices import BASIS_POINTS, PRICE_SCALE, divide_to, limits_around
from trading.engine.rules import BEST_PRICES, CLOSED, CONTINUOUS, PriceLimits, Step
from trading.engine.session import Session
from trading.engine.state import Prices, Request, Status
from trading.engine.terms import are_valid, price_limits, tick_table


class Book:
    def __init__(self, listing: ListInstrument, session: Session, prices: Prices, status: Status) -> None:
        self.symbol = listing.symbol
        self.prices = prices
        self.status = status
        self.bids = Ladder(1)
        self.asks = Ladder(-1)
        # By stop price, with the first to wake at the top.
        self.buy_stops = Ladder(-1)
        self.sell_stops = Ladder(1)
        # Each member's latest quote. A side that has since been filled or cancelled has no quantity.
        self.quoted_bids: dict[str, Order] = {}
        self.quoted_asks: dict[str, Order] = {}
        # Requests for quote, their responses and unconfirmed negotiated trades are on no ladder.
        self.off_book: dict[str, Order] = {}
        self.requests: dict[str, Request] = {}
        self.proposals: dict[str, Negotiate] = {}
        self.timer_us: int | None = None
        self.lowest_price = 0
        self.highest_price = 0
        self.order_types: list[str] = []
        self.validities: list[str] = []
        self.takes_quotes = False
        self.is_closed = True
        # Plain continuous trading, where an order that neither trades nor sleeps has no further effect.
        self.is_plain = False
        # The validities of a limit order there that need no further check.
        self.plain_validities: list[str] = []
        self.take_up(listing, session)

    def take_up(self, listing: ListInstrument, session: Session) -> None:
        """Work out what follows from the terms, a day's rules and the status."""
        terms, day = listing.terms, session.rules
        # An edit of the rulebook may have dropped what the terms name. The book then has no hours.
        self.fits = are_valid(terms, day)
        self.listing = listing
        self.terms = terms
        self.session = session
        self.rules = day.classes.get(terms.instrument_class) or next(iter(day.classes.values()))
        self.segment = day.segments.get(self.status.segment) or day.segments[""]
        self.tick_table = tick_table(terms, self.rules) or self.rules.ticks[0]
        self.tick_floors = self.tick_table.floors
        self.ticks = self.tick_table.ticks
        self.limits = self.status.limits or price_limits(terms, self.rules) or PriceLimits(0)
        self.currency = day.currencies.get(terms.currency) or next(iter(day.currencies.values()))
        self.lot = terms.lot
        self.largest_value = self.worth(day.largest_order_value)
        self.restrictions = [
            day.restrictions[name] for name in (self.status.segment, terms.restriction) if name in day.restrictions
        ]
        # For each member, an origin whose plain orders are known to be permitted here. It is no part of the state.
        self.cleared: dict[str, Origin] = {}
        self.rights: Offer | None = terms.offer if terms.offer is not None and terms.offer.kind == RIGHTS else None
        self.is_provider_led = day.provider is not None
        names = (self.symbol, self.status.segment or terms.instrument_class, terms.instrument_class, "")
        ways = [day.prices.ways[name] for name in names if name in day.prices.ways]
        self.reference_steps: list[Step] = ways[0].steps if ways else []
        self.late_from_us = ways[0].late_from_us if ways else day.prices.late_from_us
        self.set_static_price(self.prices.static)
        self.set_phase(self.status.phase)

    def set_phase(self, phase: str) -> None:
        self.status.phase = phase
        types = self.segment.order_types.get(phase, [])
        self.order_types = [type for type in types if type != QUOTE]
        self.takes_quotes = QUOTE in types
        is_immediate = phase == CONTINUOUS and not (self.is_provider_led and self.terms.request_period_us)
        self.validities = [each for each in self.segment.validities if is_immediate or each not in IMMEDIATE]
        self.is_closed = self.scheduled_phase() == CLOSED
        is_sampled = self.session.rules.prices.method == BEST_PRICES
        self.is_plain = phase == CONTINUOUS and not self.is_provider_led and not is_sampled and self.rights is None
        self.plain_validities = [each for each in self.validities if each != GTD and self.is_plain and LIMIT in types]

    def scheduled_phase(self) -> str:
        """The phase that the timetable gives, whatever has interrupted it."""
        status = self.status
        return status.schedule[status.steps_taken - 1].phase if status.steps_taken else CLOSED

    def next_step_us(self) -> int | None:
        status = self.status
        return status.schedule[status.steps_taken].at_us if status.steps_taken < len(status.schedule) else None

    def is_stopped(self) -> bool:
        return self.status.is_suspended or self.status.is_halted

    def has_started(self) -> bool:
        return self.listing.first_day <= self.session.day and not self.is_in_distribution()

    def is_in_distribution(self) -> bool:
        return self.terms.offer is not None and self.terms.offer.kind == DISTRIBUTION

    def trades_today(self) -> bool:
        return self.has_started() and (self.rights is None or self.session.day in self.rights.days)

    def is_carried_over(self, order: Order) -> bool:
        """Whether it is an offer of unexercised rights with a day still to come (AIM 2093)."""
        return self.rights is not None and not order.is_buy and self.session.day < self.rights.days[-1]

    def article(self, code: str) -> str:
        if code in ("tick", "below_tick"):
            return self.tick_table.rule
        found = self.rules.articles.get(code) or self.segment.articles.get(code)
        return found or self.session.rules.articles.get(code, "")

    def orders(self) -> list[Order]:
        """Every live order, sleeping and off-book ones included."""
        ladders = (self.bids, self.asks, self.buy_stops, self.sell_stops)
        return [order for ladder in ladders for order in ladder.orders()] + list(self.off_book.values())

    def is_crossed(self) -> bool:
        bids, asks = self.bids.ranks, self.asks.ranks
        return bool(bids) and bool(asks) and bids[-1] + asks[-1] >= 0

    def tick_at(self, price: int) -> int:
        return self.ticks[bisect_right(self.tick_floors, price) - 1]

    def nearest_tick(self, value: int, divisor: int = 1) -> int:
        """The valid price nearest to `value / divisor`."""
        tick = self.tick_at(value // divisor)
        return max(divide_to(tick, value, divisor), tick)

    def price_above(self, price: int) -> int:
        tick = self.tick_at(price)
        return price // tick * tick + tick

    def price_below(self, price: int) -> int:
        tick = self.tick_at(price - 1)
        return (price - 1) // tick * tick

    def worth(self, euro: int) -> int:
        """The product of price and quantity that an amount of euro, scaled as a price is, comes to."""
        return euro * self.currency.per_euro // PRICE_SCALE * self.rules.quoted_per

    def set_static_price(self, price: int) -> None:
        self.prices.static = price
        low, high = limits_around(price, self.limits.order_bp)
        self.lowest_price, self.highest_price = self.price_above(low - 1), self.price_below(high + 1)

    def within_limits(self, price: int, static: int, dynamic: int) -> bool:
        """Whether a contract may be made in continuous trading (AIM Sec.204.1)."""
        return is_within(price, static, self.limits.static_bp) and is_within(price, dynamic, self.limits.dynamic_bp)

    def prevents_self_match(self, order: Order) -> bool:
        return order.entry.origin.access_code in self.session.members[order.entry.member].self_match_codes

    def draw(self, below: int) -> int:
        """A random number from 0 up to `below`. A hash, so that earlier draws tell a member nothing of the next."""
        start = self.session.start
        if not start.seed or below <= 0:
            return 0
        self.status.draws += 1
        text = f"{start.seed}/{start.day}/{self.symbol}/{self.status.draws}"
        return int.from_bytes(sha256(text.encode("utf-8", "replace")).digest(), "big") % below


def is_within(figure: int, base: int, limit_bp: int | None) -> bool:
    return limit_bp is None or abs(figure - base) * BASIS_POINTS <= base * limit_bp


def share_a_code(order: Order, other: Order) -> bool:
    first, second = order.entry, other.entry
    return first.member == second.member and first.origin.access_code == second.origin.access_code


def near_the_book(book: Book, distance_bp: int) -> tuple[int, int] | None:
    """From the best bid less a percentage to the best ask plus it. None while a side is empty."""
    bid, ask = book.bids.best_price(), book.asks.best_price()
    if not bid or not ask:
        return None
    return limits_around(bid, distance_bp)[0], limits_around(ask, distance_bp)[1]
