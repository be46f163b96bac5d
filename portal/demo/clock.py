"""Moves the demo's stored clock: only forward, and over nights and holidays."""

from collections.abc import Collection
from datetime import datetime, timedelta
from itertools import pairwise

from django.db import transaction
from django.utils import timezone

from portal import clock
from portal.jobs import sweep_after_commit
from portal.models import DemoClock
from portal.rulebook.calendars import ONE_DAY, local_date
from portal.rulebook.markets import Market, all_markets

# How much of the closed hours the demo lives through, at each end of a day.
MARGIN = timedelta(seconds=30)


def _skip_closed_hours(moment: datetime) -> datetime:
    day = local_date(moment)
    while True:
        times = [at for market in all_markets().values() for at, _phase in market.phases(day)]
        if times and moment < max(times) + MARGIN:
            return max(moment, min(times) - MARGIN)
        day += ONE_DAY


def next_change(markets: Collection[Market]) -> tuple[datetime, str]:
    """When the timetable next starts a phase on any of these markets, and the phase that this ends."""
    now = clock.now()
    day = local_date(now)
    while True:
        pairs = (pairwise([(now, "closed"), *market.phases(day)]) for market in markets)
        if coming := [(at, before) for each in pairs for (_, before), (at, _phase) in each if at > now]:
            # Of those at one moment, an auction's end is the one to wait for.
            return min(coming, key=lambda change: (change[0], "auction" not in change[1]))
        day += ONE_DAY


@transaction.atomic
def move_to(moment: datetime) -> None:
    """A moment that has passed leaves the clock running as it was."""
    now = timezone.now()
    start = {"venue_time": moment, "real_time": now}
    stored = DemoClock.objects.select_for_update().get_or_create(pk=1, defaults=start)[0]
    if moment - stored.venue_time > MARGIN:
        # What has fallen due would otherwise wait for its minute, and a market may open in half of one.
        sweep_after_commit()
    stored.venue_time, stored.real_time = max(moment, clock.demo_time(stored, now)), now
    stored.save()
    clock.remember(stored)


def keep_running() -> None:
    move_to(_skip_closed_hours(clock.now()))
