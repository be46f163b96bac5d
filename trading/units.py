"""Between decimals, which people and the database use, and the engine's whole numbers."""

from decimal import Decimal
from fractions import Fraction

from trading.engine.prices import BASIS_POINTS, PRICE_DECIMALS, PRICE_SCALE, format_price


def _scaled(number: Decimal | str | int, scale: int, decimals: int) -> int:
    # A fraction is exact at any length, where decimal arithmetic rounds past 28 digits.
    scaled = Fraction(number) * scale
    if scaled.denominator != 1:
        raise ValueError(f"{number} has more than {decimals} decimals")
    return scaled.numerator


def to_units(price: Decimal | str | int) -> int:
    return _scaled(price, PRICE_SCALE, PRICE_DECIMALS)


def to_basis_points(percent: Decimal | str) -> int:
    return _scaled(percent, BASIS_POINTS // 100, 2)


def to_decimal(units: int) -> Decimal:
    return Decimal(format_price(units))


def to_cash(units: int) -> Decimal:
    """Cash is rounded once, for each trade, half up to the cent."""
    cent = PRICE_SCALE // 100
    return to_decimal((units + cent // 2) // cent * cent)
