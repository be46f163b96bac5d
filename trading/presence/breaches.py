"""Gives each day that ended short of its quoting target to a case, with its figures (AIM C013, C016)."""

from collections import defaultdict
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef

from instruments.providers.models import MARKET_MAKER
from membership.discipline.models import MissedDay
from membership.discipline.quoting.actions import add_missed_days
from membership.models import Firm
from portal import clock
from portal.database import lock_until_commit
from trading.engine.events import ENDED, MET, MISSED
from trading.presence.models import Presence
from trading.presence.queries import obligations

# How long the job may stand still and miss nothing.
LOOKS_BACK = timedelta(days=14)


def _figures(presence: Presence) -> MissedDay:
    copied = ("day", "role", "met_us", "missed_us", "percent", "target", "most_spread", "least_qty")
    figures = {name: getattr(presence, name) for name in copied}
    return MissedDay(key=presence.pk, isin=presence.instrument.isin, symbol=presence.instrument.symbol, **figures)


@transaction.atomic
def open_breaches() -> None:
    lock_until_commit("breaches")
    today = clock.today()
    # The engine has stopped counting. An obligation that was ended early can still resume on the same day.
    over = obligations().filter(day__gte=today - LOOKS_BACK, left_us=0).exclude(state__in=(*MET, *MISSED))
    short = over.exclude(day=today, state=ENDED).filter(missed_us__gt=0, is_met=False)
    found: dict[tuple[Firm, str, bool], list[MissedDay]] = defaultdict(list)
    for each in short.exclude(Exists(MissedDay.objects.filter(key=OuterRef("pk")))):
        found[each.firm, each.instrument.market, each.role == MARKET_MAKER].append(_figures(each))
    for (firm, market, is_of_market_maker), days in found.items():
        add_missed_days(firm, market, days, is_of_market_maker=is_of_market_maker)
