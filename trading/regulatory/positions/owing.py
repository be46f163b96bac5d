"""Who owes a report of positions (SeDeX 1400.6): a firm that traded that day, or whose last report left it holding."""

from collections import defaultdict
from datetime import date

from django.db import transaction
from django.db.models import Min, Q, QuerySet
from django.urls import reverse

from instruments.models import Instrument
from portal import clock
from portal.accounts.models import User
from portal.database import lock_until_commit
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.markets import Market, all_markets
from trading.orders.models import Amendment, Fill
from trading.orders.queries import ended_days
from trading.regulatory.access import REPORTERS
from trading.regulatory.cursors import move_on, take_new
from trading.regulatory.positions.models import Position, PositionReport
from trading.regulatory.transactions.drafts import COMMODITIES

ARTICLE = "commodity_positions"


def position_markets() -> list[Market]:
    return [market for market in all_markets().values() if ARTICLE in market.articles]


def position_rules() -> Market:
    """One report covers every market that asks for it, so the first gives its article and its days."""
    return position_markets()[0]


def commodity_instruments() -> QuerySet[Instrument]:
    return Instrument.objects.filter(market__in=[each.code for each in position_markets()], underlying_kind=COMMODITIES)


def new_report(firm_id: int, day: date) -> PositionReport:
    due_on = position_rules().time_limit("position_report", on=day).ends(day)
    return PositionReport(firm_id=firm_id, day=day, due_on=due_on)


def lock_positions() -> None:
    lock_until_commit("commodity-positions")


def _fills() -> QuerySet[Fill]:
    return Fill.objects.filter(trade__instrument__in=commodity_instruments()).order_by()


def _held_until(report: PositionReport) -> date:
    """The first day on which none of its instruments is left."""
    ends = Position.objects.filter(report=report, is_current=True).values_list("instrument__delists_on", flat=True)
    return max((end or date.max for end in ends), default=date.min)


def settle_duties(firm_id: int, since: date) -> None:
    """Under `lock_positions`. From a day on, the firm's reports that are not filed become just those that it owes."""
    reports, calendar = PositionReport.objects.filter(firm=firm_id), position_rules().calendar
    trades = _fills().filter(firm=firm_id, trade__trade_date__gte=since, trade__is_cancelled=False)
    owed = set(trades.values_list("trade__trade_date", flat=True).distinct())
    filed = {each.day: each for each in reports.filter(version__gt=0, day__gte=since)}
    earlier = reports.filter(version__gt=0, day__lt=since).first()
    held_until = _held_until(earlier) if earlier else date.min
    ended = ended_days().filter(market=position_rules().code, day__gte=since).values_list("day", flat=True)
    for day in sorted({*ended, *filed}):
        if day in filed:
            held_until = _held_until(filed[day])
        elif day < held_until and calendar.is_open(day):
            owed.add(day)
    reports.filter(version=0, day__gte=since).exclude(day__in=owed).delete()
    PositionReport.objects.bulk_create([new_report(firm_id, day) for day in owed], ignore_conflicts=True)


def _remind() -> None:
    """Once its day has ended, on its last day, and once more when it is overdue."""
    today, rules = clock.today(), position_rules()
    ended = ended_days().filter(market=rules.code).values("day")
    for report in PositionReport.objects.filter(version=0, day__in=ended).exclude(reminded_on=today):
        is_overdue = today > report.due_on
        if report.reminded_on is None or today == report.due_on or (is_overdue and report.reminded_on <= report.due_on):
            text = (
                phrase("Your report of commodity positions for %(day)s was due on %(due)s (%(rule)s).")
                if is_overdue
                else phrase("Report your commodity positions for %(day)s by %(due)s (%(rule)s).")
            )
            facts = {"day": report.day, "due": report.due_on, "rule": rules.articles[ARTICLE]}
            notify(User.objects.with_role(REPORTERS, [report.firm_id]), text % facts, reverse("position_reports"))
            PositionReport.objects.filter(pk=report.pk).update(reminded_on=today)


@transaction.atomic
def follow_positions() -> None:
    if not position_markets():
        return
    lock_positions()
    amended = take_new("position-amendments", Amendment.objects.all())
    changed = Q(pk__in=take_new("position-fills", Fill.objects.all())), Q(trade__in=amended.values("trade"))
    since: dict[int, list[date]] = defaultdict(list)
    for fills in changed:
        for firm_id, day in _fills().filter(fills).values_list("firm").annotate(Min("trade__trade_date")):
            since[firm_id].append(day)
    last_ended = ended_days().filter(market=position_rules().code).values_list("day", flat=True).first()
    first, last = move_on("position-days", last_ended.toordinal() if last_ended else 0)
    if first <= last:
        for firm_id in (
            PositionReport.objects.filter(version__gt=0).order_by().values_list("firm", flat=True).distinct()
        ):
            since[firm_id].append(date.fromordinal(first))
    for firm_id, days in since.items():
        settle_duties(firm_id, min(days))
    _remind()
