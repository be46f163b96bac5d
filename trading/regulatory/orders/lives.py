"""An order as the journal's events have left it so far, and one step in its life."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from trading.engine import commands
from trading.orders.models import Order

# The events, in the codes of Regulation 2017/580.
NEW, REQUESTED, RESPONDED, REFUSED, TRIGGERED = "NEWO", "RFQS", "RFQR", "REMO", "TRIG"
CHANGED_BY_MEMBER, CHANGED_BY_ENGINE = "REME", "REMA"
CANCELLED_BY_MEMBER, CANCELLED_BY_VENUE, EXPIRED = "CAME", "CAMO", "EXPI"
PARTLY_FILLED, FILLED = "PARF", "FILL"
# The venue's own two, for what it does to a contract afterwards.
TRADE_CANCELLED, TRADE_CORRECTED = "TCAN", "TCOR"

ON_THE_BOOK = frozenset(
    (*commands.PRICED, *commands.STOPS, commands.MARKET, commands.MARKET_TO_LIMIT, commands.UNPRICED, commands.QUOTE)
)
# The types that members enter. An order of any other is the venue's own, made and filled in one journal entry.
ENTERED = ON_THE_BOOK | {commands.NEGOTIATED, commands.REQUEST, commands.RESPONSE, commands.OFFER}


class Deal(NamedTuple):
    number: int
    price: Decimal | None
    qty: int
    # None where neither side came second.
    is_aggressive: bool | None = None


class Step(NamedTuple):
    """With the order's figures as the event left them. `order` is good only for what never changes."""

    event: str
    # Rises along the journal, and is the same in every export.
    number: int
    at_us: int
    order: Order
    side: str
    price: Decimal | None
    stop_price: Decimal | None
    qty: int
    open_qty: int
    shown_qty: int
    is_shown_exact: bool
    priority_us: int
    is_asleep: bool
    phase: str
    deal: Deal | None = None
    # Why it ended, or the article under which it was refused.
    cause: str = ""


@dataclass(slots=True)
class Life:
    order: Order
    side: str
    price: Decimal | None
    stop_price: Decimal | None
    qty: int
    open_qty: int
    priority_us: int
    is_asleep: bool
    peak_left: int = 0
    # The journal does not hold the size of a peak that was drawn at random.
    is_shown_exact: bool = True

    @classmethod
    def of(cls, order: Order, at_us: int) -> "Life":
        qty, is_stop = order.qty or 0, order.stop_price is not None
        return cls(order, order.side, order.price, order.stop_price, qty, qty, at_us, is_stop, order.peak or 0)

    @property
    def shown_qty(self) -> int:
        if self.is_asleep or self.order.type not in ON_THE_BOOK:
            return 0
        return min(self.peak_left, self.open_qty) if self.order.peak else self.open_qty

    def show_whole_peak(self) -> None:
        self.peak_left, self.is_shown_exact = self.order.peak or 0, True

    def change(self, price: Decimal | None, qty: int, stop_price: Decimal | None, at_us: int, by_member: bool) -> None:
        """A price that the engine gives to an order with none costs it no priority."""
        is_repriced = price != self.price and (by_member or self.price is not None)
        if is_repriced or qty > self.open_qty or stop_price not in (None, self.stop_price):
            self.priority_us = at_us
            self.show_whole_peak()
        self.qty += qty - self.open_qty
        self.price, self.open_qty, self.stop_price = price, qty, stop_price or self.stop_price

    def refill(self, at_us: int) -> None:
        self.show_whole_peak()
        self.priority_us, self.is_shown_exact = at_us, not self.order.random_peak
