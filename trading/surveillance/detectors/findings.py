"""What a detector reports. An alert stores its lines as JSON, so their names are a format."""

from collections.abc import Iterable
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Final, NamedTuple

from msgspec import Struct

MOST_LINES: Final = 200
CENT: Final = Decimal("0.01")

# Whose an order is: the firm's own, a client's by short code, a direct-access customer's, or an unnamed client's.
OWN: Final = "own"
CLIENT: Final = "client"
CUSTOMER: Final = "customer"
UNDECLARED: Final = "undeclared"

ENTERED: Final = "entered"
CHANGED: Final = "changed"
CANCELLED: Final = "cancelled"
TRADED: Final = "traded"


class Account(NamedTuple):
    firm: int
    kind: str = OWN
    code: int = 0

    @property
    def key(self) -> str:
        return f"{self.firm}.{self.kind}.{self.code}"


def account_of(firm: int, capacity: str, client_code: int | None, customer: int | None) -> Account:
    if capacity in ("", "own_account"):
        return Account(firm)
    if client_code is not None:
        return Account(firm, CLIENT, client_code)
    return Account(firm, CUSTOMER, customer) if customer else Account(firm, UNDECLARED)


class Line(Struct, frozen=True, omit_defaults=True):
    """One thing that an account did."""

    # Its journal entry, or 0 where it was read from the tables.
    seq: int
    at_us: int
    what: str
    account: Account
    order: int
    side: str
    qty: int
    price: int | None
    trade: int = 0


class Finding(Struct):
    """All that is known so far of one piece of conduct. A later one with the same key takes its place."""

    detector: str
    isin: str
    market: str
    day: date
    # What tells it from others of that detector, instrument and day.
    subject: str
    # The journal entry after which the book shows it best.
    seq: int
    at_us: int
    # Whose conduct it is. A move of the whole market has none.
    firms: list[int]
    figures: dict[str, int | Decimal | str]
    lines: list[Line]
    # How much of it there is, such as the number of episodes.
    weight: int = 1

    @property
    def key(self) -> str:
        return f"{self.detector}/{self.isin}/{self.day}/{self.subject}"


def keep(lines: list[Line], more: Iterable[Line], most: int = MOST_LINES) -> None:
    """The figures go on counting once the lines are full."""
    if len(lines) < most:
        lines += more
        del lines[most:]


def quotient(part: int | Decimal, whole: int | Decimal) -> Decimal:
    """To two decimals, for showing. A threshold is compared with the exact figures."""
    return (Decimal(part) / whole).quantize(CENT, ROUND_HALF_UP)
