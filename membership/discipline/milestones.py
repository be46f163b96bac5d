"""The dates along the top of a case's page."""

from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format

from portal import clock


@dataclass(frozen=True)
class Milestone:
    label: str
    day: date
    rule: str

    @property
    def when(self) -> str:
        return date_format(self.day, "DATE_FORMAT")

    @property
    def tense(self) -> str:
        return "today" if self.day == clock.today() else "past" if self.day < clock.today() else "coming"


def milestones(*dates: tuple[str, date | None, str]) -> list[Milestone]:
    """Those that have a day, in order."""
    return sorted((Milestone(label, day, rule) for label, day, rule in dates if day), key=lambda each: each.day)
