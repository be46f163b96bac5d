"""Fills a new demo, through the same actions that people use."""

from datetime import date, time

from django.core.management import CommandError
from django.db import transaction
from django.utils import timezone

from portal import clock, registry
from portal.accounts.models import User
from portal.accounts.roles import STAFF_ROLES
from portal.database import lock_until_commit
from portal.demo.cast import Cast
from portal.demo.clock import move_to
from portal.models import DemoClock
from portal.notifications.models import Notification, QueuedMail
from portal.rulebook.calendars import ONE_DAY, local_date, local_moment
from portal.rulebook.markets import all_markets

MORNING = time(9, 30)
# The demo is founded at least this long ago, and in an earlier month.
HISTORY = 20 * ONE_DAY


def _trading_day_by(day: date) -> date:
    while not all(market.calendar.is_open(day) for market in all_markets().values()):
        day -= ONE_DAY
    return day


@transaction.atomic
def seed_demo() -> None:
    """All or nothing, so that a start which is killed half way leaves an empty venue."""
    lock_until_commit("demo")
    if DemoClock.objects.exists():
        return
    if User.objects.exists():
        raise CommandError("This database holds a real venue. The demo needs an empty one.")
    today = _trading_day_by(local_date(timezone.now()))
    move_to(local_moment(_trading_day_by(min(today - HISTORY, today.replace(day=1) - ONE_DAY)), MORNING))
    cast = Cast()
    for role in STAFF_ROLES:
        cast.add(role.value, f"Demo {role.label.lower()}", [role])
    for live_through in registry.demo_history:
        live_through(cast, today)
    move_to(local_moment(today, MORNING))
    for seed in registry.demo_seeders:
        seed(cast)
    # Nobody was here to be told of the history.
    QueuedMail.objects.all().delete()
    Notification.objects.update(read_at=clock.now())
