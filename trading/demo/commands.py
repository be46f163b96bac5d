"""What the simulated firms share."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal

from django.core.exceptions import PermissionDenied

from portal.accounts.models import User
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import DAY, LIMIT, Side
from trading.feed.models import BookSummary
from trading.orders.actions import place_order

SIDES: tuple[Side, Side] = ("buy", "sell")


@contextmanager
def if_allowed() -> Iterator[None]:
    """A visitor may have suspended the firm or the instrument, which is part of the demo."""
    with suppress(RuleViolation, PermissionDenied):
        yield


def new_id() -> str:
    return secrets.token_hex(8)


def step_of(book: BookSummary) -> Decimal:
    """Whole ticks, and no finer than a ten-thousandth of the price, so that a bond's book is not a hair wide."""
    tick = Decimal(book.detail["tick"])
    return tick * max(1, int(Decimal(book.detail["reference_price"]) / 10_000 // tick))


def unit_of(book: BookSummary) -> int:
    """The quantity that simulated orders are multiples of."""
    instrument = book.instrument
    return instrument.lot * max(1, instrument.ems // instrument.lot // 10)


def enter(
    book: BookSummary, trader: User, client_id: str, side: Side, units: int, price: Decimal, validity: str = DAY
) -> None:
    with if_allowed():
        place_order(
            client_id=client_id,
            instrument=book.instrument,
            side=side,
            type=LIMIT,
            qty=units * unit_of(book),
            price=price,
            validity=validity,
            actor=trader,
        )
