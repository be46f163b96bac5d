"""Between decimals, which people and the database use, and the engine's whole numbers."""

from decimal import Decimal
from fractions import Fraction

from trading.engine.prices import BASIS_POINTS, PRICE_DECIMALS, PRICE_SCALE, divide_to, format_price

SECOND_US = 1_000_000
MINUTE_US = 60 * SECOND_US


def _scaled(number: Decimal | str | int, scale: int, decimals: int) -> int:
    # A fraction is exact at any length, where decimal arithmetic rounds past 28 digits.
    scaled = Fraction(number) * scale
    if scaled.denominator != 1:
        raise ValueError(f"{number} has more than {decimals} decimals")
    return scaled.numerator


def to_units(price: Decimal | str | int) -> int:
    return _scaled(price, PRICE_SCALE, PRICE_DECIMALS)


def to_basis_points(percent: Decimal | str | int) -> int:
    return _scaled(percent, BASIS_POINTS // 100, 2)


def to_optional_units(price: Decimal | None) -> int | None:
    return None if price is None else to_units(price)


def to_decimal(units: int) -> Decimal:
    return Decimal(format_price(units))


def to_optional_decimal(units: int | None) -> Decimal | None:
    return None if units is None else to_decimal(units)


def percent_of(part: int, whole: int) -> Decimal:
    """To two decimals, rounded half up."""
    return Decimal(divide_to(1, part * BASIS_POINTS, whole)).scaleb(-2)
