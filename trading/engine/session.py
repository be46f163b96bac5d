"""A market's day: its rules, and who may trade on it."""

from trading.engine.commands import SetMember, StartDay
from trading.engine.state import Usage


class Session:
    __slots__ = ("day", "has_ended", "market", "members", "rules", "start", "usage")

    def __init__(self, start: StartDay, members: dict[str, SetMember], usage: Usage) -> None:
        self.start = start
        self.market = start.market
        self.day = start.day
        self.rules = start.rules
        self.members = members
        self.usage = usage
        self.has_ended = False

    def timer_us(self) -> int | None:
        return None if self.has_ended else self.rules.ends_us
