"""Periods that the rulebooks allow for an act."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

from portal.rulebook.calendars import Calendar


def add_months(day: date, months: int) -> date:
    """The same day number, or the month's last day where it has none."""
    year, month_index = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month_index + 1, min(day.day, monthrange(year, month_index + 1)[1]))


@dataclass(frozen=True)
class TimeLimit:
    rule: str
    calendar: Calendar
    months: int = 0
    days: int = 0
    trading_days: int = 0

    def ends(self, event: date) -> date:
        """The last day of a period that starts with an event, whose own day is not counted."""
        return self.calendar.add(add_months(event, self.months) + timedelta(days=self.days), self.trading_days)
