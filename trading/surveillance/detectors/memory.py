"""What the detectors remember: the live orders, and each active book's day. Nothing grows with the journal."""

from datetime import date

from msgspec import Struct

from trading.surveillance.detectors.findings import Account, Line


class Live(Struct, array_like=True, gc=False):
    number: int
    isin: str
    account: Account
    side: str
    type: str
    price: int | None
    qty: int
    peak: int | None
    # Its quantity, journal entry and moment when it was entered, or last changed.
    size: int
    seq: int
    at_us: int

    def line(self, seq: int, at_us: int, what: str, qty: int) -> Line:
        return Line(seq, at_us, what, self.account, self.number, self.side, qty, self.price)


class Tally(Struct):
    """One subject's conduct in a book over a day."""

    seq: int
    at_us: int
    counts: dict[str, int] = {}
    lines: list[Line] = []

    def add(self, **amounts: int) -> None:
        for name, amount in amounts.items():
            self.counts[name] = self.counts.get(name, 0) + amount


class Suspect(Struct):
    """A contract that an account made while it showed orders on the other side."""

    order: int
    seq: int
    at_us: int
    price: int
    traded: int
    shown: int
    # What each of those orders has yet to withdraw.
    left: dict[int, int]
    lines: list[Line]
    withdrawn: int = 0


class Push(Struct):
    net: int = 0
    lines: list[Line] = []


class Minute(Struct):
    number: int
    price_before: int
    volume: int = 0
    pushes: dict[Account, Push] = {}


class Usual(Struct):
    """From the days before. The two means are 0 until there are enough of them."""

    reference: int
    volume: int
    move_bp: int


class Count(Struct):
    orders: int = 0
    contracts: int = 0
    is_quoting: bool | None = None
    # The journal entry and the moment at which it passed the threshold.
    passed: tuple[int, int] | None = None
    lines: list[Line] = []


class BookDay(Struct):
    isin: str
    market: str
    day: date
    ems: int
    # These six are of contracts on the book. What is usual is looked up at the first.
    usual: Usual | None = None
    last: int = 0
    furthest: int = 0
    volume: int = 0
    largest: list[tuple[Line, Line]] = []
    unusual: Tally | None = None
    # Wash and matched trades: by subject, and each pair's last matched contract.
    washes: dict[str, Tally] = {}
    matched: dict[tuple[Account, Account], tuple[Line, Line]] = {}
    # Layering: by account and side, its latest displayed orders and the contracts made against them.
    shown: dict[tuple[Account, str], list[int]] = {}
    suspects: dict[tuple[Account, str], list[Suspect]] = {}
    layers: dict[Account, Tally] = {}
    minutes: list[Minute] = []
    counts: dict[int, Count] = {}


class Memory(Struct):
    orders: dict[int, Live] = {}
    books: dict[str, BookDay] = {}
