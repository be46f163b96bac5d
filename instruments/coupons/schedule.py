"""A bond's coupon periods, and the interest of one."""

from __future__ import annotations

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from instruments.coupons.day_counts import ACTUAL, year_fraction
from instruments.terms.models import Terms
from portal.rulebook.currencies import round_half_up
from portal.rulebook.time_limits import add_months

ACCRUED_DECIMALS = 5


@dataclass(frozen=True)
class Schedule:
    """Regular dates run both ways from `anchor`. One on a month's last day keeps them all at a month's end."""

    anchor: date
    frequency: int
    day_count: str = ACTUAL
    starts: date | None = None
    first_coupon: date | None = None
    maturity: date | None = None

    @classmethod
    def of(cls, bond: Terms) -> Schedule:
        anchor = bond.first_coupon or bond.maturity
        assert anchor is not None
        dates = (bond.accrues_from, bond.first_coupon, bond.maturity)
        return cls(anchor, bond.coupon_frequency or 1, bond.day_count or ACTUAL, *dates)

    def _date(self, index: int) -> date:
        day = add_months(self.anchor, index * 12 // self.frequency)
        is_month_end = self.anchor.day == monthrange(self.anchor.year, self.anchor.month)[1]
        return day.replace(day=monthrange(day.year, day.month)[1]) if is_month_end else day

    def _index(self, day: date) -> int:
        """Of the last regular date up to a day."""
        index = (12 * (day.year - self.anchor.year) + day.month - self.anchor.month) * self.frequency // 12
        return index - (self._date(index) > day)

    def first_after(self, day: date) -> date:
        return self._date(self._index(day) + 1)

    def period_of(self, day: date) -> tuple[date, date] | None:
        """The first and the last may be irregular. None before interest starts, and from maturity."""
        if not (self.starts or date.min) <= day < (self.maturity or date.max):
            return None
        if self.starts and self.first_coupon and day < self.first_coupon:
            return self.starts, min(self.first_coupon, self.maturity or date.max)
        index = self._index(day)
        return max(self._date(index), self.starts or date.min), min(self._date(index + 1), self.maturity or date.max)

    def years(self, start: date, end: date) -> Fraction:
        regular = ((self._date(each), self._date(each + 1)) for each in range(self._index(start), self._index(end) + 1))
        return year_fraction(self.day_count, start, end, regular, self.frequency)

    def accrued(self, rate: Fraction, period: tuple[date, date], day: date, *, is_ex: bool = False) -> Decimal:
        """For 100 of nominal value, at a yearly rate. Ex coupon, the seller owes the days that are left."""
        years = -self.years(day, period[1]) if is_ex else self.years(period[0], day)
        return round_half_up(rate * years, ACCRUED_DECIMALS)
