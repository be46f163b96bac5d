"""Periods that the rulebooks allow for an act."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date

from portal.rulebook.calendars import ONE_DAY, Calendar

AUGUST = 8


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
    # A limit in months is longer by as many days as it has in August.
    skips_august: bool = False
    # One that binds a firm runs on to a trading day. One that binds the venue does not move.
    binds_firm: bool = False

    def starts(self, end: date) -> date:
        """Of a limit in months."""
        return add_months(end, -self.months)

    def ends(self, event: date) -> date:
        """The last day of a period that starts with an event, whose own day is not counted."""
        day = add_months(event, self.months)
        lost = sum((event + ONE_DAY * n).month == AUGUST for n in range(1, (day - event).days + 1))
        for _ in range(self.days + (lost if self.skips_august else 0)):
            day += ONE_DAY
            if self.skips_august and day.month == AUGUST:
                day = date(day.year, AUGUST + 1, 1)
        day = self.calendar.add(day, self.trading_days)
        return self.calendar.on_or_after(day) if self.binds_firm else day
