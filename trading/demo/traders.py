"""The simulated firms' turn. One rests orders and quotes, and the other takes them, so neither trades with itself."""

import random
from datetime import date
from decimal import Decimal

from instruments.demo import ISIN_PREFIX
from membership.demo import SIMULATED_SPECIALIST, SIMULATED_TRADERS
from portal import clock
from portal.accounts.models import User
from portal.demo.cast import demo_user
from trading.demo import counterparty, dealer, provider, specialists
from trading.demo.commands import SIDES, enter, if_allowed, new_id, step_of
from trading.engine.commands import DAY, IOC, LIMIT, RIGHTS
from trading.engine.rules import CLOSED, CONTINUOUS, SUSPENDED
from trading.feed.models import BookSummary
from trading.orders.actions import cancel_order
from trading.orders.models import Order
from trading.sequencer.mailbox import require_sequencer

LEVELS = 8
MOST_RESTING = 16
BOOKS_PER_TURN = 6


class SimulatedTraders:
    def __init__(self) -> None:
        self.opened: set[tuple[str, date]] = set()
        self.random = random.Random()

    def take_turn(self, still: bool) -> None:
        require_sequencer()
        maker, taker, specialist = map(demo_user, (*SIMULATED_TRADERS, SIMULATED_SPECIALIST))
        open_books = BookSummary.objects.filter(
            instrument__isin__startswith=ISIN_PREFIX, instrument__knocked_out_at=None
        )
        open_books = open_books.exclude(phase__in=[CLOSED, SUSPENDED]).exclude(instrument__offer__kind=RIGHTS)
        books = list(open_books.select_related("instrument"))
        dealer.take_turn(maker)
        for book in books:
            if (book.pk, clock.today()) not in self.opened:
                # The ids are fixed, so after a restart these are resends.
                prefix, provider_id = f"open-{clock.today()}-{book.pk}", book.instrument.liquidity_provider_id
                if provider_id is None:
                    _open(book, prefix, maker, taker)
                else:
                    provider.quote(book, prefix, maker if provider_id == maker.organisation_id else specialist)
                self.opened.add((book.pk, clock.today()))
        for trader in (maker, specialist):
            specialists.quote_lapsed(trader, f"quote-{clock.today()}", only_once=True)
        if still:
            return
        specialists.quote_lapsed(maker, new_id())
        counterparty.take_turn(maker, taker, self.random)
        for book in self.random.sample(books, min(BOOKS_PER_TURN, len(books))):
            if book.instrument.liquidity_provider_id is None:
                self._move(book, maker, taker)
            elif book.instrument.liquidity_provider_id == maker.organisation_id:
                provider.move(book, maker, taker, self.random)

    def _move(self, book: BookSummary, maker: User, taker: User) -> None:
        chance, step = self.random, step_of(book)
        reference = Decimal(book.detail["reference_price"])
        last = book.last_price or reference
        depths = {"buy": len(book.detail["bids"]), "sell": len(book.detail["asks"])}
        if min(depths.values()) >= LEVELS // 2 and book.best_bid and book.best_ask and chance.random() < 0.35:
            if not book.detail["indicative_qty"]:
                # Leaning towards the reference price keeps the day's range plausible.
                buys = chance.random() < (0.4 if last > reference else 0.6)
                side, price = (SIDES[0], book.best_ask) if buys else (SIDES[1], book.best_bid)
                enter(
                    book, taker, new_id(), side, chance.randint(1, 10), price, IOC if book.phase == CONTINUOUS else DAY
                )
            return
        side = min(SIDES, key=lambda each: depths[each] + chance.random() * 4)
        opposite = (book.best_ask if side == "buy" else book.best_bid) or last
        price = opposite // step * step + (-1 if side == "buy" else 1) * chance.randint(1, LEVELS) * step
        enter(book, maker, new_id(), side, chance.randint(1, 12), price)
        resting = Order.objects.filter(firm=maker.organisation_id or 0, instrument=book.pk, side=side, open_qty__gt=0)
        for oldest in resting.filter(type=LIMIT)[MOST_RESTING:]:
            with if_allowed():
                cancel_order(oldest, actor=maker)


def _open(book: BookSummary, prefix: str, maker: User, taker: User) -> None:
    """A first contract, then both sides."""
    step = step_of(book)
    middle = Decimal(book.detail["reference_price"]) // step * step
    for side, trader in zip(SIDES, (maker, taker), strict=True):
        enter(book, trader, f"{prefix}-{side}", side, 2, middle)
    for level in range(LEVELS):
        for side, sign in zip(SIDES, (-1, 1), strict=True):
            units = 10 + (level * 7 + sign * 3) % 16
            enter(book, maker, f"{prefix}-{side}-{level}", side, units, middle + sign * (level + 2) * step)
