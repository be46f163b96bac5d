"""One instrument: its two ladders, its phase and its prices."""

from bisect import bisect_right

from trading.engine.commands import ListInstrument
from trading.engine.events import PricesSet
from trading.engine.ladder import Ladder, Order
from trading.engine.prices import average_price, limits_around
from trading.engine.rules import CLOSED, SUSPENDED, TickTable
from trading.engine.session import Session
from trading.engine.state import Prices


class Book:
    def __init__(self, terms: ListInstrument, session: Session, prices: Prices, suspended: bool) -> None:
        self.terms = terms
        self.symbol = terms.symbol
        self.lot = terms.lot
        self.prices = prices
        self.suspended = suspended
        self.bids = Ladder(1)
        self.asks = Ladder(-1)
        self.phase: str = CLOSED
        self.lowest_price = 0
        self.highest_price = 0
        self.join(session)

    def join(self, session: Session) -> None:
        """Take up a day's rules."""
        rules = session.rules.classes[self.terms.instrument_class]
        tick, limit_bp = self.terms.tick, self.terms.order_limit_bp
        table = TickTable([0], [tick]) if tick else rules.ticks.get("") or rules.ticks[self.terms.tick_band]
        self.session = session
        self.rules = rules
        self.tick_floors = table.floors
        self.ticks = table.ticks
        self.order_limit_bp = rules.order_limit_bp if limit_bp is None else limit_bp
        self.largest_value = session.rules.largest_order_value * rules.quoted_per
        self.set_static_price(self.prices.static)
        self.phase = self.due_phase()

    def has_started(self) -> bool:
        return self.terms.first_day <= self.session.day

    def due_phase(self) -> str:
        if self.suspended:
            return SUSPENDED
        return self.session.phase if self.has_started() else CLOSED

    def article(self, code: str) -> str:
        return self.rules.articles.get(code) or self.session.rules.articles[code]

    def tick_at(self, price: int) -> int:
        return self.ticks[bisect_right(self.tick_floors, price) - 1]

    def orders(self) -> list[Order]:
        return self.bids.orders() + self.asks.orders()

    def set_static_price(self, price: int) -> None:
        self.prices.static = price
        self.lowest_price, self.highest_price = limits_around(price, self.order_limit_bp)

    def open_day(self) -> None:
        old = self.prices
        self.prices = Prices(old.reference, old.reference, old.reference, old.last, old.official)
        self.set_static_price(old.reference)

    def record_trade(self, price: int, qty: int, now_us: int) -> None:
        prices = self.prices
        if not prices.trade_count:
            # No auction has set a price, so the first contract does (AIM 2080).
            self.set_static_price(price)
        prices.dynamic = price
        prices.last = price
        prices.trade_count += 1
        prices.volume += qty
        prices.value += price * qty
        if now_us >= self.session.rules.reference_from_us:
            prices.late_volume += qty
            prices.late_value += price * qty

    def close_day(self) -> PricesSet:
        """Set the reference price (AIM 2060) and the official price (AIM 2070)."""
        prices = self.prices
        if prices.late_volume:
            prices.reference = average_price(prices.late_value, prices.late_volume)
        elif prices.volume:
            prices.reference = prices.dynamic
        prices.official = average_price(prices.value, prices.volume) if prices.volume else None
        return PricesSet(
            self.symbol, self.session.day, prices.reference, prices.official, prices.volume, prices.trade_count
        )
