"""What a restart costs, and one with ten times the history behind the same books. It needs `empty_venue`."""

from collections.abc import Callable
from datetime import time
from functools import partial

from benchmarks.bare import MARKET, BareVenue, bare_venue, use_database
from benchmarks.timing import median_seconds
from portal.rulebook.markets import get_market
from trading.sequencer.models import JournalEntry

DAYS, ORDERS_A_DAY, BOOKS = 20, 500, 20
# Half of what can follow a snapshot.
SINCE_SNAPSHOT = 5000


def _live_through(venue: BareVenue, days: int) -> int:
    for _ in range(days):
        venue.send(venue.flow(ORDERS_A_DAY, BOOKS))
        venue.go_to(get_market(MARKET).calendar.add(venue.day, 1), time(10))
        venue.sequencer.take_snapshot()
    venue.send(venue.flow(SINCE_SNAPSHOT, BOOKS))
    return JournalEntry.objects.count()


def _trial(venue: BareVenue, database: str) -> Callable[[], None]:
    use_database(database)
    return venue.lead


def measure() -> dict[str, float]:
    with bare_venue("long_history", members=20) as venue:
        venue.list_shares(BOOKS)
        short = _live_through(venue, DAYS)
        use_database("short_history", copy_of="long_history")
        _trial(venue, "long_history")()
        long = _live_through(venue, 9 * DAYS + 9 * SINCE_SNAPSHOT // ORDERS_A_DAY)
        small, large = median_seconds(*(partial(_trial, venue, name) for name in ("short_history", "long_history")))
    print(f"recovery_at_10x: {small:.2f} seconds after {short:,} journal entries, and {large:.2f} after {long:,}")
    return {"recovery_at_10x": large / small}
