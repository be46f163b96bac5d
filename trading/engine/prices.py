"""Prices are whole numbers of millionths."""

from typing import Final

PRICE_DECIMALS: Final = 6
PRICE_SCALE: Final = 1_000_000
# Averages keep four decimals.
AVERAGE_STEP: Final = 100
# Percentages are held in hundredths of a percent.
BASIS_POINTS: Final = 10_000


def format_price(price: int) -> str:
    """At least two decimals, and no trailing zero beyond them."""
    whole, fraction = divmod(abs(price), PRICE_SCALE)
    decimals = str(fraction).rjust(PRICE_DECIMALS, "0").rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{decimals}"


def average_price(value: int, qty: int) -> int:
    """`value / qty`, rounded half up to four decimals."""
    divisor = qty * AVERAGE_STEP
    return (2 * value + divisor) // (2 * divisor) * AVERAGE_STEP


def limits_around(price: int, limit_bp: int) -> tuple[int, int]:
    """The lowest and highest price within a percentage of `price`, ends included."""
    distance = price * limit_bp // BASIS_POINTS
    return price - distance, price + distance
