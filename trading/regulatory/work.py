"""What the records need of a person today, and who has a use for each of their pages."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Min, QuerySet
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.models import Firm, Membership
from membership.queries import article_of
from portal.accounts.models import User
from portal.registry import Task
from trading.regulatory.access import REPORTERS, STAFF, visible
from trading.regulatory.models import Gap, PositionReport, Transaction
from trading.regulatory.positions.owing import ARTICLE, position_markets, position_rules
from trading.regulatory.positions.queries import with_status
from trading.regulatory.transactions.reviewing import waiting_for_firms

MOST_OF_A_KIND = 5


def _reports_task(transactions: QuerySet[Transaction], title: str, detail: str, url: str) -> Iterator[Task]:
    found: dict[str, Any] = transactions.aggregate(count=Count("pk"), due_on=Min("due_on"))
    if found["count"] and (first := transactions.select_related("fill__trade__instrument").first()):
        yield Task(title % found, detail, url, found["due_on"], first.rule)


def firm_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*REPORTERS):
        return
    yield from _reports_task(
        visible(waiting_for_firms(), user),
        _("Transactions that lack data: %(count)d"),
        _("The venue cannot report them until you supply it."),
        reverse("transactions"),
    )
    if count := visible(Gap.objects.filter(is_open=True), user).count():
        title = _("Orders that lack a short code: %(count)d") % {"count": count}
        rule = article_of(Firm.objects.get(pk=user.organisation_id or 0), "short_codes")
        yield Task(title, _("The venue's order records need them."), reverse("order_gaps"), rule=rule)
    for report in visible(PositionReport.objects.filter(version=0), user).order_by("day")[:MOST_OF_A_KIND]:
        title = _("Report your commodity positions for %(day)s") % {"day": date_format(report.day)}
        url, rule = reverse("positions_file", query={"day": report.day}), position_rules().articles[ARTICLE]
        yield Task(title, _("Your own and your clients', at the end of that day."), url, report.due_on, rule)


def staff_tasks(user: User) -> Iterator[Task]:
    if not user.has_role(*STAFF):
        return
    yield from _reports_task(
        Transaction.objects.filter(state=Transaction.State.READY),
        _("Transactions to report: %(count)d"),
        _("Generate the file, and send it to the authority."),
        reverse("report_file_new"),
    )
    yield from _reports_task(
        Transaction.objects.filter(state=Transaction.State.INCOMPLETE),
        _("Transaction reports held back: %(count)d"),
        _("Each says what it lacks."),
        reverse("transactions", query={"state": Transaction.State.INCOMPLETE}),
    )
    if count := with_status(PositionReport.objects.all(), "status", "overdue").count():
        title = _("Overdue reports of commodity positions: %(count)d") % {"count": count}
        url = reverse("position_reports", query={"status": "overdue"})
        yield Task(title, _("Their firms have been reminded."), url, rule=position_rules().articles[ARTICLE])


def has_gaps(user: User) -> bool:
    """Staff reach these from the order records."""
    return not user.is_staff and visible(Gap.objects.all(), user).exists()


def has_transactions(user: User) -> bool:
    return user.is_staff or visible(Transaction.objects.all(), user).exists()


def has_positions(user: User) -> bool:
    members = Membership.objects.filter(market__in=[each.code for each in position_markets()])
    return user.is_staff or visible(members, user).exists()
