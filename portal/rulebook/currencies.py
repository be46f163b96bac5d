"""The currencies that an instrument can trade in."""

import tomllib
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import msgspec


class Currency(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    per_euro: Decimal
    decimals: int
    calendar: str


@cache
def all_currencies() -> dict[str, Currency]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), dict[str, Currency])


def round_half_up(number: Fraction | Decimal, decimals: int) -> Decimal:
    """Exact at any length. A half goes away from zero."""
    units = int(abs(Fraction(number)) * 10**decimals + Fraction(1, 2))
    return Decimal(f"{-units if number < 0 else units}E-{decimals}")


def round_cash(amount: Fraction | Decimal, currency: str) -> Decimal:
    return round_half_up(amount, all_currencies()[currency].decimals)
