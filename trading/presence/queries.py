"""Presence up to this very moment: the totals of the last event, and the time that its state has held since."""

from datetime import date
from typing import Any

from django.db.models import (
    BigIntegerField,
    BooleanField,
    Case,
    Count,
    DecimalField,
    Exists,
    ExpressionWrapper,
    F,
    OuterRef,
    Q,
    QuerySet,
    Sum,
    Value,
    When,
)
from django.db.models.functions import Cast, Greatest, NullIf, Round, TruncMonth

from instruments.providers.queries import standing
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from portal.rulebook.calendars import ONE_DAY, to_microseconds
from portal.rulebook.markets import Market, all_markets
from portal.rulebook.time_limits import add_months
from trading.engine.events import ENDED, MET, MISSED
from trading.engine.prices import BASIS_POINTS
from trading.engine.rules import OBSERVED
from trading.presence.models import Presence
from trading.units import to_basis_points

QUOTERS = (*TRADING_ROLES, Role.COMPLIANCE_OFFICER)
OVERSEERS = (Role.SUPERVISION_STAFF, Role.LISTING_STAFF, Role.MEMBERSHIP_STAFF)
WHOLE = BigIntegerField()


def _if(condition: Q, then: Any) -> Case:
    return Case(When(condition, then=then), default=0, output_field=WHOLE)


def _percent(met: str, missed: str) -> Round:
    exact = Cast(F(met), DecimalField(max_digits=40, decimal_places=12)) * 100
    share = ExpressionWrapper(exact / NullIf(F(met) + F(missed), 0, output_field=WHOLE), DecimalField())
    return Round(share, 2)


def with_totals(found: QuerySet[Any]) -> QuerySet[Any]:
    """The slack is how much more time can be missed, if all the hours that are left count."""
    now = Value(to_microseconds(clock.now()), WHOLE)
    held = Greatest(now - F("at_us"), 0, output_field=WHOLE)
    met, missed = F("time_met_us"), F("time_missed_us")
    reaches = Q(time_met_us__gte=((met + missed) * F("target_bp") + BASIS_POINTS - 1) / BASIS_POINTS)
    totals: QuerySet[Any] = found.annotate(
        time_met_us=F("met_us") + _if(Q(state__in=MET), held),
        time_missed_us=F("missed_us") + _if(Q(state__in=MISSED), held),
        left_us=_if(~Q(state=ENDED), Greatest(F("ends_us") - Greatest(now, F("starts_us")), 0, output_field=WHOLE)),
    ).annotate(
        slack_us=(met + missed + F("left_us")) * (BASIS_POINTS - F("target_bp")) / BASIS_POINTS - missed,
        percent=_percent("time_met_us", "time_missed_us"),
        is_met=Case(When(time_met_us=0, time_missed_us=0, then=None), default=reaches, output_field=BooleanField()),
    )
    return totals


def obligations() -> QuerySet[Any]:
    return with_totals(Presence.objects.exclude(role=OBSERVED)).select_related("instrument", "firm")


def presence_for(viewer: User) -> QuerySet[Any]:
    if viewer.has_role(*OVERSEERS):
        return obligations()
    return obligations().filter(firm=(viewer.organisation_id or 0) if viewer.has_role(*QUOTERS) else 0)


def by_month(days: QuerySet[Any]) -> QuerySet[Any]:
    """A day on which no time counted is left out (AIM Sec.403.6)."""
    counted = days.filter(is_met__isnull=False).annotate(month=TruncMonth("day")).order_by()
    names = {"firm_name": "firm__name", "lei": "firm__lei", "isin": "instrument_id", "symbol": "instrument__symbol"}
    months: QuerySet[Any] = (
        counted.values("month", "role", **{alias: F(name) for alias, name in names.items()})
        .annotate(
            days=Count("pk"),
            days_met=Count("pk", filter=Q(is_met=True)),
            month_met_us=Cast(Sum("time_met_us"), WHOLE),
            month_missed_us=Cast(Sum("time_missed_us"), WHOLE),
        )
        .annotate(month_percent=_percent("month_met_us", "month_missed_us"))
    )
    return months


def _strategies_on(market: Market, today: date) -> list[dict[str, Any]]:
    test = market.find("market_making_strategy", on=today)
    if test is None:
        return []
    first = add_months(today, -1)
    open_days = sum(market.calendar.is_open(first + n * ONE_DAY) for n in range((today - first).days))
    # Its time is kept only from its first quote, so it is measured against the whole day's hours.
    observed = Presence.objects.filter(role=OBSERVED, instrument__market=market.code, day__gte=first, day__lt=today)
    quoted = observed.filter(met_us__gt=0, met_us__gte=(F("ends_us") - F("starts_us")) * F("target_bp") / BASIS_POINTS)
    unbound = quoted.exclude(Exists(standing().filter(firm=OuterRef("firm"), instrument__isin=OuterRef("instrument"))))
    needed = -(-open_days * to_basis_points(test.value["share_of_days"]) // BASIS_POINTS)
    rows = unbound.values("firm_id", "firm__name", "instrument_id", "instrument__symbol").annotate(days=Count("pk"))
    facts = {"open_days": open_days, "rule": test.rule, "market": market.name}
    return [{**row, **facts} for row in rows.filter(days__gte=needed).order_by("firm__name", "instrument__symbol")]


def unagreed_strategies() -> list[dict[str, Any]]:
    """Each firm and instrument whose last month of quoting makes a market, with no agreement (AIM 1400.6)."""
    return [row for market in all_markets().values() for row in _strategies_on(market, clock.today())]
