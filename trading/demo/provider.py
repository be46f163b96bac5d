"""The simulated liquidity provider, and a client who trades with it."""

from decimal import Decimal
from random import Random

from portal.accounts.models import User
from trading.demo.commands import SIDES, enter, if_allowed, new_id, step_of, unit_of
from trading.engine.commands import TWO_SIDED
from trading.feed.models import BookSummary
from trading.liquidity.actions import place_quote
from trading.liquidity.pricing import middle_of

HALF_SPREAD = 3
UNITS = 200


def quote(book: BookSummary, client_id: str, trader: User, drift: int = 0) -> None:
    step, qty = step_of(book), UNITS * unit_of(book)
    is_two_sided = book.detail["provider_status"] == TWO_SIDED
    middle = middle_of(book) // step * step + drift * step
    sides = (
        {"bid": middle - HALF_SPREAD * step, "ask": middle + HALF_SPREAD * step} if is_two_sided else {"bid": middle}
    )
    with if_allowed():
        place_quote(
            client_id=client_id,
            instrument=book.instrument,
            bid=sides["bid"],
            bid_qty=qty,
            ask=sides.get("ask"),
            ask_qty=qty if is_two_sided else None,
            actor=trader,
        )


def move(book: BookSummary, maker: User, taker: User, chance: Random) -> None:
    side = chance.choice(SIDES)
    price = book.best_ask if side == "buy" else book.best_bid
    if price and chance.random() < 0.3:
        enter(book, taker, new_id(), side, chance.randint(1, 10), price)
    else:
        # Leaning towards the reference price keeps the day's range plausible.
        rises = chance.random() < (0.4 if middle_of(book) > Decimal(book.detail["reference_price"]) else 0.6)
        quote(book, new_id(), maker, 1 if rises else -1)
