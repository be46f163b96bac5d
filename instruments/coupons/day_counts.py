"""The part of a year between two days, under each convention."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction

ACTUAL = "ACT/ACT"
DAY_COUNTS = (ACTUAL, "ACT/360", "ACT/365", "30E/360", "30/360")
FREQUENCIES = (1, 2, 3, 4, 6, 12)
MOST_EX_DAYS = 15


def year_fraction(
    day_count: str, start: date, end: date, regular: Iterable[tuple[date, date]], frequency: int
) -> Fraction:
    """ACT/ACT is ICMA's: each day counts as a part of the regular period that it falls in."""
    if day_count == ACTUAL:
        parts = (
            Fraction(max((min(end, last) - max(start, first)).days, 0), (last - first).days) for first, last in regular
        )
        return sum(parts, Fraction()) / frequency
    if day_count.startswith("ACT"):
        return Fraction((end - start).days, int(day_count[-3:]))
    first_day = min(start.day, 30)
    last_day = min(end.day, 30) if day_count == "30E/360" or first_day == 30 else end.day
    return Fraction(360 * (end.year - start.year) + 30 * (end.month - start.month) + last_day - first_day, 360)
