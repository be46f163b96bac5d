"""The demo's simulated traders. Their orders take the same way as anyone's."""

import random
import secrets
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Literal

from django.core.exceptions import PermissionDenied

from instruments.demo import ISIN_PREFIX
from membership.demo import SIMULATED_TRADERS
from portal import clock
from portal.accounts.models import User
from portal.demo.cast import demo_user
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import DAY, IOC, LIMIT
from trading.engine.rules import CONTINUOUS
from trading.feed.models import BookSummary
from trading.orders.actions import cancel_order, place_order
from trading.orders.models import Order
from trading.sequencer.mailbox import require_sequencer

Side = Literal["buy", "sell"]
SIDES: tuple[Side, Side] = ("buy", "sell")
LEVELS = 8
MOST_RESTING = 16
ORDERS_PER_TURN = 3


class SimulatedTraders:
    def __init__(self) -> None:
        self.opened: set[tuple[str, date]] = set()
        self.random = random.Random()

    def take_turn(self, still: bool) -> None:
        require_sequencer()
        traders = [demo_user(key) for key in SIMULATED_TRADERS]
        open_books = BookSummary.objects.filter(instrument__isin__startswith=ISIN_PREFIX, phase=CONTINUOUS)
        books = list(open_books.select_related("instrument"))
        for book in books:
            if (book.pk, clock.today()) not in self.opened:
                self._open(book, traders)
                self.opened.add((book.pk, clock.today()))
        if not still:
            for book in self.random.sample(books, min(ORDERS_PER_TURN, len(books))):
                self._move(book, *traders)

    def _open(self, book: BookSummary, traders: list[User]) -> None:
        """A first contract, then both sides. The ids are fixed, so after a restart these are resends."""
        tick = Decimal(book.detail["tick"])
        middle = Decimal(book.detail["reference_price"]) // tick * tick
        prefix = f"open-{clock.today()}-{book.pk}"
        for side, trader in zip(SIDES, traders, strict=True):
            _enter(book, trader, f"{prefix}-{side}", side, 2, middle)
        for level in range(LEVELS):
            for side, sign in zip(SIDES, (-1, 1), strict=True):
                lots = 10 + (level * 7 + sign * 3) % 16
                price = middle + sign * (level + 2) * tick
                _enter(book, traders[0], f"{prefix}-{side}-{level}", side, lots, price)

    def _move(self, book: BookSummary, maker: User, taker: User) -> None:
        """One firm only rests orders and the other only takes them, so that neither trades with itself."""
        chance, tick = self.random, Decimal(book.detail["tick"])
        reference = Decimal(book.detail["reference_price"])
        last = book.last_price or reference
        depths = {"buy": len(book.detail["bids"]), "sell": len(book.detail["asks"])}
        if min(depths.values()) >= LEVELS // 2 and book.best_bid and book.best_ask and chance.random() < 0.35:
            # Leaning towards the reference price keeps the day's range plausible.
            buys = chance.random() < (0.4 if last > reference else 0.6)
            side, price = (SIDES[0], book.best_ask) if buys else (SIDES[1], book.best_bid)
            _enter(book, taker, secrets.token_hex(8), side, chance.randint(1, 10), price, IOC)
            return
        side = min(SIDES, key=lambda each: depths[each] + chance.random() * 4)
        opposite = (book.best_ask if side == "buy" else book.best_bid) or last
        price = opposite // tick * tick + (-1 if side == "buy" else 1) * chance.randint(1, LEVELS) * tick
        _enter(book, maker, secrets.token_hex(8), side, chance.randint(1, 12), price)
        resting = Order.objects.filter(firm=maker.organisation_id or 0, instrument=book.pk, side=side, open_qty__gt=0)
        for oldest in resting[MOST_RESTING:]:
            with suppress(RuleViolation, PermissionDenied):
                cancel_order(oldest, actor=maker)


def _enter(
    book: BookSummary, trader: User, client_id: str, side: Side, lots: int, price: Decimal, validity: str = DAY
) -> None:
    # A visitor may have suspended the firm or the instrument, which is part of the demo.
    with suppress(RuleViolation, PermissionDenied):
        place_order(
            client_id=client_id,
            instrument=book.instrument,
            side=side,
            type=LIMIT,
            qty=lots * book.instrument.lot,
            price=price,
            validity=validity,
            actor=trader,
        )
