"""The rules of one market for one day, in the engine's units. They reach it inside a command."""

from typing import Final

from msgspec import Struct

CLOSED: Final = "closed"
CONTINUOUS: Final = "continuous"
SUSPENDED: Final = "suspended"
PHASES: Final = (CLOSED, CONTINUOUS, SUSPENDED)


class TickTable(Struct, frozen=True):
    """From the price `floors[i]` up to the next floor, prices step by `ticks[i]`."""

    floors: list[int]
    ticks: list[int]


class ClassRules(Struct, frozen=True):
    # By tick band. A class with one table for every band keeps it under "".
    ticks: dict[str, TickTable]
    order_limit_bp: int
    quoted_per: int
    settlement_date: str
    # Where this class cites another article than its market does.
    articles: dict[str, str]


class PhaseStart(Struct, frozen=True):
    at_us: int
    phase: str


class DayRules(Struct, frozen=True):
    schedule: list[PhaseStart]
    # Contracts from this moment on make the reference price.
    reference_from_us: int
    order_types: list[str]
    validities: list[str]
    largest_order_value: int
    classes: dict[str, ClassRules]
    # By refusal code.
    articles: dict[str, str]
