from typing import Any

from django.db.models import Count, DecimalField, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from portal import clock
from trading.regulatory.positions.models import Position, PositionReport

STATUSES = [
    ("missing", _("Missing")),
    ("overdue", _("Overdue")),
    ("filed", pgettext_lazy("state of a report", "Filed")),
]


def with_status(reports: QuerySet[PositionReport], name: str, status: str) -> QuerySet[PositionReport]:
    missing = Q(version=0)
    return reports.filter({"missing": missing, "overdue": missing & Q(due_on__lt=clock.today())}.get(status, ~missing))


def totals() -> QuerySet[Any]:
    """By day and instrument, with the number of that day's reports that are still missing."""
    missing = PositionReport.objects.filter(day=OuterRef("day"), version=0).order_by().values("day")
    rows = Position.objects.filter(is_current=True).values(
        day=F("report__day"),
        isin=F("instrument_id"),
        symbol=F("instrument__symbol"),
        underlying=F("instrument__underlying"),
    )
    return rows.annotate(
        firms=Count("report", distinct=True),
        long=Sum("qty", filter=Q(qty__gt=0), default=0),
        short=-Sum("qty", filter=Q(qty__lt=0), default=0),
        net=Sum("qty"),
        of_clients=Sum("qty", filter=Q(client_code__isnull=False), default=0),
        in_underlying=Sum(F("qty") * F("instrument__parity"), output_field=DecimalField()),
        missing=Coalesce(Subquery(missing.annotate(count=Count("pk")).values("count")), 0),
    ).order_by("-day", "symbol")
