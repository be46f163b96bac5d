"""What one large partition costs, for sizing a venue. It needs `empty_venue`."""

import gc
import time
from collections.abc import Callable
from datetime import time as hour
from functools import partial
from statistics import median

import psutil
from django.db import connection

from benchmarks.bare import FIRST_DAY, BareVenue, bare_venue
from portal.rulebook.calendars import ONE_DAY

MEMBERS, BOOKS, BUSY_BOOKS, ORDERS = 500, 50_000, 50, 5000
REPEATS = 5


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _resident() -> int:
    gc.collect()
    return psutil.Process().memory_info().rss


def _stored() -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        return int(cursor.fetchone()[0])


def _rate(venue: BareVenue) -> float:
    return ORDERS / median(_seconds(partial(venue.send, venue.flow(ORDERS, BUSY_BOOKS))) for _ in range(REPEATS))


def measure() -> dict[str, float]:
    with bare_venue("small_partition", MEMBERS) as venue:
        venue.list_shares(BUSY_BOOKS)
        stored, alone = _stored(), _rate(venue)
        print(
            f"partition: {alone:,.0f} orders a second; {(_stored() - stored) / REPEATS / ORDERS:,.0f} bytes stored each"
        )
    with bare_venue("large_partition", MEMBERS) as venue:
        empty = _resident()
        venue.list_shares(BOOKS)
        listed = _resident()
        venue.send([venue.order(isin, "buy", -5, expires="2026-03-20") for isin in venue.isins])
        venue.send([venue.order(isin, "sell", 5, expires="2026-03-20") for isin in venue.isins])
        resting, among_many = _resident(), _rate(venue)
        print(f"  with {BOOKS:,} books and two resting orders in each: {among_many:,.0f} orders a second")
        print(
            f"  bytes of memory: {(listed - empty) / BOOKS:,.0f} a book, {(resting - listed) / 2 / BOOKS:,.0f} an order"
        )
        steps: dict[str, Callable[[], object]] = {
            "a decision about one member": lambda: venue.decide_on(venue.firms[:1]),
            "a snapshot": venue.sequencer.take_snapshot,
            "starting from it": venue.lead,
            "the closing auction and the close": lambda: venue.go_to(FIRST_DAY, hour(23)),
            "the start of a day": lambda: venue.go_to(FIRST_DAY + ONE_DAY, hour(1)),
            "the opening auction": lambda: venue.go_to(FIRST_DAY + ONE_DAY, hour(10)),
        }
        for name, step in steps.items():
            print(f"  {name}: {_seconds(step):.1f} seconds")
    return {"orders_among_idle_books": among_many / alone}
