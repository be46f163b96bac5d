"""A session's rate limit, and the pause after a wrong password."""

import asyncio
from collections import OrderedDict
from dataclasses import dataclass, field

FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 8.0
MOST_REMEMBERED = 10_000


class Allowance:
    """A bucket that holds one second's messages."""

    def __init__(self, per_second: int, now: float) -> None:
        self.per_second, self.left, self.at = per_second, float(per_second), now

    def refill(self, now: float, unread_seconds: float) -> None:
        """What piled up while the gateway was not reading is no burst of the sender's."""
        most = max(self.per_second * (1 + unread_seconds), self.left if unread_seconds else 0)
        self.left, self.at = min(self.left + (now - self.at) * self.per_second, most), now

    def take(self) -> bool:
        if self.left < 1:
            return False
        self.left -= 1
        return True

    def borrow(self) -> None:
        self.left -= 1

    def seconds_owed(self, now: float) -> float:
        return -self.left / self.per_second - (now - self.at)


@dataclass
class Attempts:
    """One address's logons to one session take turns, so guessing over many connections is no faster."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    failures: int = 0

    async def fail(self) -> None:
        self.failures += 1
        await asyncio.sleep(min(FIRST_PAUSE_SECONDS * 2 ** min(self.failures - 1, 10), LONGEST_PAUSE_SECONDS))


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
