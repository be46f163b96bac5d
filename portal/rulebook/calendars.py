"""Which days a market is open, and its local time."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import holidays

ROME = ZoneInfo("Europe/Rome")
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
ONE_DAY = timedelta(days=1)
SATURDAY = 5
COUNTRY_LETTERS = 2


def local_date(moment: datetime) -> date:
    return moment.astimezone(ROME).date()


def local_moment(day: date, at: time = time.min) -> datetime:
    return datetime.combine(day, at, ROME).astimezone(UTC)


def to_microseconds(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(microseconds=1)


def from_microseconds(at_us: int) -> datetime:
    return EPOCH + timedelta(microseconds=at_us)


@cache
def _holidays(code: str, year: int) -> frozenset[date]:
    known = holidays.country_holidays if len(code) == COUNTRY_LETTERS else holidays.financial_holidays
    return frozenset(known(code, years=year))


class Calendar:
    """The days on which some exchanges, payment systems or countries are all open, named as `holidays` names them."""

    def __init__(self, *codes: str) -> None:
        self.codes = tuple(dict.fromkeys(codes))

    def is_open(self, day: date) -> bool:
        return day.weekday() < SATURDAY and not any(day in _holidays(code, day.year) for code in self.codes)

    def add(self, day: date, open_days: int) -> date:
        """Count open days on from `day`, or back if negative. `day` itself is not counted."""
        step = ONE_DAY if open_days > 0 else -ONE_DAY
        for _ in range(abs(open_days)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def count(self, first: date, end: date) -> int:
        """The open days from `first` up to, and not including, `end`."""
        return sum(self.is_open(first + ONE_DAY * days) for days in range((end - first).days))

    def on_or_after(self, day: date) -> date:
        return day if self.is_open(day) else self.add(day, 1)
