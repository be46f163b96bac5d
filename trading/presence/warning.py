"""Warns a firm of a lapse while the day can still be saved: once it has lasted, and again near the limit."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.database import lock_until_commit
from portal.language.phrases import worded
from portal.notifications.actions import notify
from portal.registry import Task
from portal.templatetags.figures import duration
from trading.control.targets import MOST_NAMED, name_some
from trading.engine.events import MISSED
from trading.presence.models import LapseWarning, Presence
from trading.presence.queries import OVERSEERS, QUOTERS, obligations, presence_for, unagreed_strategies
from trading.units import MINUTE_US

FIRST_AFTER_US = 5 * MINUTE_US
LAST_WITHIN_US = 15 * MINUTE_US


def lapsing(found: QuerySet[Any]) -> QuerySet[Any]:
    """Those not quoted as they should be now, whose day is neither safe nor lost. The most urgent is first."""
    open_days = found.filter(day=clock.today(), state__in=MISSED, slack_us__gte=0, slack_us__lt=F("left_us"))
    return open_days.order_by("slack_us", "pk")


def warning_text(most_urgent: list[Presence], count: int) -> str:
    text = _("Quoting has lapsed in %(names)s. Restore %(first)s within %(time)s to meet today's target.")
    symbols = [each.instrument.symbol for each in most_urgent]
    return text % {"names": name_some(symbols, count), "first": symbols[0], "time": duration(most_urgent[0].slack_us)}


def _people_of(firm_id: int) -> QuerySet[User]:
    has_specialist = User.objects.with_role([Role.SPECIALIST], [firm_id]).exists()
    return User.objects.with_role(
        [Role.SPECIALIST if has_specialist else Role.TRADER, Role.COMPLIANCE_OFFICER], [firm_id]
    )


@transaction.atomic
def warn_of_lapses() -> None:
    lock_until_commit("lapses")
    told = LapseWarning.objects.filter(presence=OuterRef("pk"))
    is_due = Q(~Exists(told), time_missed_us__gte=FIRST_AFTER_US)
    is_due |= Q(~Exists(told.filter(is_last=True)), slack_us__lte=LAST_WITHIN_US)
    by_firm: dict[int, list[Presence]] = defaultdict(list)
    for each in lapsing(obligations()).filter(is_due):
        by_firm[each.firm_id].append(each)
    for firm_id, rows in by_firm.items():
        LapseWarning.objects.bulk_create(
            LapseWarning(presence=each, is_last=each.slack_us <= LAST_WITHIN_US) for each in rows
        )
        notify(_people_of(firm_id), worded(warning_text, rows, len(rows)), reverse("monitor"))


def quoting_tasks(user: User) -> Iterator[Task]:
    if user.has_role(*QUOTERS) and (count := lapsing(presence_for(user)).count()):
        first = list(lapsing(presence_for(user))[:MOST_NAMED])
        yield Task(_("Restore your quotes"), warning_text(first, count) if first else "", reverse("monitor"))
    if user.has_role(*OVERSEERS) and (count := len(unagreed_strategies())):
        title = _("Market making with no agreement: %(count)d") % {"count": count}
        yield Task(title, _("Each firm must conclude one, or stop."), reverse("strategies"))
