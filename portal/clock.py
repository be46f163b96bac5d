"""The venue's clock, which gives all business time. Sign-in, tokens and leases use real time instead."""

import time
from datetime import date, datetime, timedelta

from django.conf import settings
from django.utils import timezone

from portal.models import DemoClock
from portal.rulebook.calendars import local_date

# The demo's clock runs only this far past its stored time. So it stands still while the demo is stopped.
DEMO_RUN_ON = timedelta(seconds=5)
CACHE_SECONDS = 0.25

_cached: tuple[float, DemoClock] | None = None


def now() -> datetime:
    return _read()


def today() -> date:
    return local_date(now())


def demo_time(stored: DemoClock, real_time: datetime) -> datetime:
    return stored.venue_time + max(timedelta(), min(real_time - stored.real_time, DEMO_RUN_ON))


def remember(stored: DemoClock) -> None:
    global _cached
    _cached = (time.monotonic(), stored)


def _read() -> datetime:
    if not settings.DEMO:
        return timezone.now()
    if _cached is not None and time.monotonic() - _cached[0] < CACHE_SECONDS:
        return demo_time(_cached[1], timezone.now())
    stored = DemoClock.objects.get()
    remember(stored)
    return demo_time(stored, timezone.now())
