"""A session's rate limit, and the pause after a wrong password."""

from asyncio import Lock, sleep
from collections import OrderedDict
from dataclasses import dataclass, field

SPARE_PACE = 1000
FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 8.0
MOST_REMEMBERED = 10_000


class Allowance:
    """A bucket that holds one second's messages."""

    def __init__(self, per_second: int, now: float) -> None:
        self.per_second, self.left, self.at = per_second, float(per_second), now

    def refill(self, now: float, unread_seconds: float, *, is_behind: bool) -> None:
        """What piled up while the gateway was not reading is no burst of the sender's."""
        most = max(self.per_second * (1 + unread_seconds), self.left if is_behind else 0)
        self.left, self.at = min(self.left + (now - self.at) * self.per_second, most), now

    def take(self) -> bool:
        if self.left < 1:
            return False
        self.left -= 1
        return True

    def borrow(self, count: int = 1) -> None:
        self.left -= count

    def seconds_owed(self, now: float) -> float:
        return -self.left / self.per_second - (now - self.at)


class Limits:
    """Past `business`, a message is refused. Past `pace`, which counts every message, the gateway reads no faster."""

    def __init__(self, per_second: int, now: float) -> None:
        self.business, self.pace = Allowance(per_second, now), Allowance(_pace_for(per_second), now)

    def change(self, per_second: int) -> None:
        self.business.per_second, self.pace.per_second = per_second, _pace_for(per_second)

    def refill(self, now: float, unread_seconds: float, *, is_behind: bool) -> None:
        self.business.refill(now, unread_seconds, is_behind=is_behind)
        self.pace.refill(now, unread_seconds, is_behind=is_behind)

    def seconds_owed(self, now: float) -> float:
        return max(self.business.seconds_owed(now), self.pace.seconds_owed(now))


def _pace_for(per_second: int) -> int:
    return 2 * per_second + SPARE_PACE


@dataclass
class Attempts:
    """One address's logons to one session take turns, so guessing over many connections is no faster."""

    turn: Lock = field(default_factory=Lock)
    failures: int = 0

    async def fail(self) -> None:
        self.failures += 1
        await sleep(min(FIRST_PAUSE_SECONDS * 2 ** min(self.failures - 1, 10), LONGEST_PAUSE_SECONDS))


class Guesses:
    def __init__(self) -> None:
        self.recent: OrderedDict[tuple[str, str], Attempts] = OrderedDict()

    def of(self, address: str, comp_id: str) -> Attempts:
        key = (address, comp_id[:40])
        attempts = self.recent.setdefault(key, Attempts())
        self.recent.move_to_end(key)
        if len(self.recent) > MOST_REMEMBERED:
            self.recent.popitem(last=False)
        return attempts
