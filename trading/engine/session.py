"""A market's day: its rules, its phase and who may trade on it."""

from trading.engine.commands import SetMember, StartDay
from trading.engine.rules import CLOSED


class Session:
    __slots__ = ("day", "market", "members", "phase", "phases_started", "rules")

    def __init__(self, start: StartDay, members: dict[str, SetMember]) -> None:
        self.market = start.market
        self.day = start.day
        self.rules = start.rules
        self.members = members
        self.phase: str = CLOSED
        self.phases_started = 0

    def next_phase_us(self) -> int | None:
        schedule = self.rules.schedule
        return schedule[self.phases_started].at_us if self.phases_started < len(schedule) else None

    def start_next_phase(self) -> None:
        self.phase = self.rules.schedule[self.phases_started].phase
        self.phases_started += 1
