"""A market's day: its rules, and who may trade on it."""

from trading.engine.commands import SetMember, StartDay
from trading.engine.state import Usage


class Session:
    __slots__ = ("day", "halted_classes", "has_ended", "late_end_us", "market", "members", "rules", "start", "usage")

    def __init__(self, start: StartDay, members: dict[str, SetMember], usage: Usage) -> None:
        self.start = start
        self.market = start.market
        self.day = start.day
        self.rules = start.rules
        self.members = members
        self.usage = usage
        self.has_ended = False
        # Where a delay has taken a book past the day's usual end.
        self.late_end_us = 0
        self.halted_classes: list[str] = []

    def timer_us(self) -> int | None:
        return None if self.has_ended or self.rules.ends_us is None else max(self.rules.ends_us, self.late_end_us)
