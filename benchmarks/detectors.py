"""The detectors on days of ten times the orders, in the same shares and hours. It needs `empty_venue`."""

import gc
import time
from dataclasses import dataclass
from statistics import median

from django.db import transaction

from benchmarks.flow.floor import Floor, new_floor, random_for
from benchmarks.flow.ordinary import Share
from benchmarks.flow.planted import ahead, close, layering, wash
from trading.sequencer.models import Partition
from trading.surveillance.detectors.job import catch_up, entries_unread
from trading.surveillance.models import Alert, Announcement, Checkpoint

SHARES, DAYS, ACTIONS = 10, 2, 300
# A little over ten times, since the planted cases do not grow in step.
MORE_ACTIONS = 3100
HISTORY_DAYS, HISTORY_ACTIONS = 3, 100
REPEATS = 5
SEED = 1
# The other two kinds are many orders each, which would pad the smaller days.
PLANTED = (wash, layering, close, ahead)


@dataclass
class Stretch:
    """Of the journal, with the announcements made in it."""

    first_seq: int
    last_seq: int
    orders: int
    announcements: list[int]


def _trade(floor: Floor, shares: list[Share], actions: int) -> Stretch:
    """With planted cases on each day, so that there are alerts to write."""
    first_seq, orders, since = floor.seq, floor.orders, floor.now()
    for _ in range(DAYS):
        for share in shares:
            share.plan_day(actions, is_exact=True)
        for share, plant in zip(shares, PLANTED, strict=False):
            plant(share, 1.5, random_for(SEED, floor.day))
        floor.run_day()
    news = list(Announcement.objects.filter(at__gt=since).values_list("pk", flat=True))
    return Stretch(first_seq, floor.seq, floor.orders - orders, news)


@transaction.atomic
def _trial(stretch: Stretch) -> tuple[float, int]:
    """Its seconds and its alerts. Each stretch starts between two days, when there is nothing to remember."""
    Partition.objects.update(last_seq=stretch.last_seq)
    Checkpoint.objects.update(seq=stretch.first_seq)
    Announcement.objects.exclude(pk__in=stretch.announcements).update(is_watched=False)
    before = Alert.objects.count()
    gc.collect()
    start = time.perf_counter()
    catch_up()
    seconds, alerts = time.perf_counter() - start, Alert.objects.count() - before
    if entries_unread() or not alerts:
        raise SystemExit("The detectors did not read it all, or found nothing, so their cost says nothing.")
    transaction.set_rollback(True)
    return seconds, alerts


def measure() -> dict[str, float]:
    with new_floor(SHARES, SEED) as floor:
        shares = [Share(floor, isin) for isin in floor.shares]
        for _ in range(HISTORY_DAYS):
            for share in shares:
                share.plan_day(HISTORY_ACTIONS)
            floor.run_day()
        catch_up()
        stretches = [_trade(floor, shares, actions) for actions in (ACTIONS, MORE_ACTIONS)]
        runs = [[_trial(stretch) for stretch in stretches] for _ in range(REPEATS)]
    small, large = (median(run[index][0] for run in runs) for index in (0, 1))
    few, many = (stretch.orders for stretch in stretches)
    print(f"detectors_at_10x: {small:.2f} seconds for {few:,} orders, and {large:.2f} for {many:,}")
    print(f"  They raised {runs[0][0][1]} alerts and {runs[0][1][1]}")
    return {"detectors_at_10x": large / small}
