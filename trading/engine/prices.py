"""Prices are whole numbers of millionths."""

from typing import Final

PRICE_DECIMALS: Final = 6
PRICE_SCALE: Final = 1_000_000
HIGHEST_PRICE: Final = 1_000_000_000 * PRICE_SCALE
# Averages keep four decimals.
AVERAGE_STEP: Final = 100
# Percentages are held in hundredths of a percent.
BASIS_POINTS: Final = 10_000


def format_price(price: int) -> str:
    """At least two decimals, and no trailing zero beyond them."""
    whole, fraction = divmod(abs(price), PRICE_SCALE)
    decimals = str(fraction).rjust(PRICE_DECIMALS, "0").rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{decimals}"


def format_prices(prices: dict[str, int]) -> dict[str, str]:
    return {name: format_price(price) for name, price in prices.items()}


def divide_to(step: int, value: int, divisor: int) -> int:
    """`value / divisor`, rounded half up to a multiple of `step`."""
    return (2 * value + divisor * step) // (2 * divisor * step) * step


def average_price(value: int, qty: int) -> int:
    """A price is never rounded away to nothing."""
    return divide_to(AVERAGE_STEP, value, qty) or divide_to(1, value, qty)


def limits_around(price: int, limit_bp: int) -> tuple[int, int]:
    """The lowest and highest price within a percentage of `price`, ends included."""
    distance = price * limit_bp // BASIS_POINTS
    return max(price - distance, 1), min(price + distance, HIGHEST_PRICE)
