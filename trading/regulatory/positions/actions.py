"""A firm files its positions for a day. Filing again corrects them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.models import Membership
from membership.short_codes.importer import ALGORITHM, FLAGS
from membership.short_codes.models import ShortCode
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.files.importing import Problem, ReadOptions, read_upload, refuse_problems
from portal.files.uploads import Upload
from portal.rulebook.refusal import RuleViolation
from trading.regulatory.access import reporting_firm
from trading.regulatory.positions.importer import COLUMNS, Holding, read_positions
from trading.regulatory.positions.models import Position, PositionReport
from trading.regulatory.positions.owing import (
    ARTICLE,
    commodity_instruments,
    lock_positions,
    new_report,
    position_markets,
    position_rules,
    settle_duties,
)


def _day_problem(day: date) -> str:
    rules = position_rules()
    if day > clock.today():
        return _("%(day)s has not come yet.") % {"day": date_format(day)}
    if day < rules.since or not rules.calendar.is_open(day):
        return _("%(day)s was not a trading day.") % {"day": date_format(day)}
    return ""


def _problems(firm_id: int, holdings: Sequence[Holding], numbers: Sequence[int]) -> Iterator[Problem]:
    instruments = commodity_instruments().filter(isin__in={each.isin for each in holdings})
    first_days = dict(instruments.values_list("isin", "first_day"))
    codes = ShortCode.objects.filter(firm=firm_id, short_code__in={each.client_code or 0 for each in holdings})
    clients = {None, *codes.exclude(kind=ALGORITHM).exclude(long_code__in=FLAGS).values_list("short_code", flat=True)}
    first_rows: dict[object, int] = {}
    for number, each in zip(numbers, holdings, strict=True):
        facts = {"isin": each.isin, "code": each.client_code, "row": first_rows.setdefault(each.key, number)}
        if cause := _day_problem(each.day):
            yield Problem(number, COLUMNS["day"][0], cause)
        if each.isin not in first_days:
            yield Problem(number, COLUMNS["isin"][0], _("%(isin)s is not listed here on a commodity.") % facts)
        elif each.day < first_days[each.isin]:
            yield Problem(number, COLUMNS["isin"][0], _("%(isin)s was not yet listed on that day.") % facts)
        if each.client_code not in clients:
            yield Problem(number, COLUMNS["client_code"][0], _("%(code)d stands for no one client of yours.") % facts)
        if facts["row"] != number:
            yield Problem(number, "", _("Row %(row)d already gives this holder's position.") % facts)


def _check(holdings: Sequence[Holding], numbers: Sequence[int], actor: User) -> int:
    firm_id, rule = reporting_firm(actor), position_rules().articles[ARTICLE]
    if not Membership.objects.filter(firm=firm_id, market__in=[each.code for each in position_markets()]).exists():
        raise RuleViolation(
            rule, _("Only a member of %(market)s reports positions.") % {"market": position_rules().name}
        )
    try:
        refuse_problems(list(_problems(firm_id, holdings, numbers)))
    except ValidationError as error:
        raise RuleViolation(rule, " ".join(error.messages)) from error
    return firm_id


def _store(firm_id: int, day: date, holdings: Sequence[Holding], actor: User) -> PositionReport:
    """A position of zero is none. The same positions again change nothing."""
    report = PositionReport.objects.filter(firm=firm_id, day=day).first() or new_report(firm_id, day)
    held = [each for each in holdings if each.qty]
    if report.version and set(held) == set(holdings_in(report)):
        return report
    report.version, report.filed_at, report.filed_by = report.version + 1, clock.now(), actor
    report.first_filed_on = report.first_filed_on or clock.today()
    report.save()
    report.positions.update(is_current=False)
    Position.objects.bulk_create(
        Position(
            report=report,
            version=report.version,
            instrument_id=each.isin,
            client_code=each.client_code,
            qty=each.qty,
            reduces_risk=each.reduces_risk,
        )
        for each in held
    )
    record("positions.filed", report, actor=actor, version=report.version, positions=len(held))
    return report


def holdings_in(report: PositionReport) -> list[Holding]:
    rows = report.positions.filter(is_current=True).values_list(
        "instrument__isin", "qty", "client_code", "reduces_risk"
    )
    return [Holding(report.day, *row) for row in rows]


@transaction.atomic
def file_positions(
    day: date, holdings: Sequence[Holding], *, numbers: Sequence[int] = (), actor: User
) -> PositionReport:
    """They are the whole of that day's report. With none, the firm says that it holds nothing."""
    if cause := _day_problem(day):
        raise ValidationError({"day": cause})
    firm_id = _check(holdings, numbers or range(1, len(holdings) + 1), actor)
    lock_positions()
    report = _store(firm_id, day, holdings, actor)
    settle_duties(firm_id, day)
    return report


@transaction.atomic
def upload_positions(upload: Upload, options: ReadOptions, *, actor: User) -> tuple[list[PositionReport], list[str]]:
    """The rows of each day in the file are the whole of that day's report. Also gives what had to be assumed."""
    reading = read_upload(read_positions, upload.content, options)
    firm_id, days = _check(reading.rows, reading.numbers, actor), defaultdict(list)
    for holding in reading.rows:
        days[holding.day].append(holding)
    lock_positions()
    reports = [_store(firm_id, day, days[day], actor) for day in sorted(days)]
    settle_duties(firm_id, min(days))
    return reports, reading.notes
