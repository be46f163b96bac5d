from datetime import date
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.access import SignedInMixin
from portal.files.importing import ReadOptions
from portal.tables.columns import BadgeColumn, DayColumn, MomentColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.export import download
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of, in_words
from portal.web.forms import DateField
from trading.orders.models import Fill
from trading.regulatory.access import FIRMS, FIRMS_AND_STAFF, SUPERVISION, visible
from trading.regulatory.positions import actions, queries
from trading.regulatory.positions.forms import MOST_ROWS, PositionsForm, UploadForm
from trading.regulatory.positions.importer import COLUMNS
from trading.regulatory.positions.models import Position, PositionReport
from trading.regulatory.positions.owing import commodity_instruments


class ReportTable(Table):
    day = DayColumn(verbose_name=_("Day"), linkify=lambda record: record.get_absolute_url())
    firm = PartyColumn(_("Firm"), "firm")
    status = BadgeColumn(_("Status"), accessor="get_status_display", order_by=("version", "due_on"))
    due_on = DayColumn(verbose_name=_("Due"))
    count = QuantityColumn(_("Positions"))
    version = QuantityColumn(_("Version"))
    filed_at = MomentColumn(verbose_name=_("Last filed"))


class ReportFilters(Filters):
    search_fields = ["firm__name"]
    day = DayFilter(label=_("Day"))
    status = django_filters.ChoiceFilter(label=_("Status"), choices=queries.STATUSES, method=queries.with_status)


class ReportsView(SignedInMixin, ListView):
    access = FIRMS_AND_STAFF
    title = _("Commodity positions")
    introduction = _(
        "A firm reports its own and its clients' positions in instruments on a commodity: for each day on which it "
        "trades one, and each day after that until it reports none."
    )
    empty_text = _("No report is owed.")
    table_class = ReportTable
    filters_class = ReportFilters

    def get_queryset(self) -> QuerySet[PositionReport]:
        reports = visible(PositionReport.objects.select_related("firm"), self.actor)
        return reports.annotate(count=Count("positions", filter=Q(positions__is_current=True)))

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        if self.actor.is_staff:
            return [(_("Totals"), reverse("position_totals"))]
        return [(FileView.title, reverse("positions_file")), (_("Upload a file"), reverse("positions_upload"))]


class PositionTable(Table):
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    instrument_id = tables.Column(_("ISIN"))
    underlying = tables.Column(_("Underlying"), accessor="instrument__underlying")
    client_code = tables.Column(_("Client"), default=_("Own account"))
    qty = QuantityColumn(_("Position"))
    reduces_risk = tables.Column(_("Reduces risk"))
    # With it, an export can be changed and uploaded again.
    day = DayColumn(verbose_name=_("Day"), accessor="report__day", visible=False)

    def render_reduces_risk(self, value: bool) -> str:
        return in_words(value)


class PositionFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "client_code"]


class ReportView(SignedInMixin, ListView):
    access = FIRMS_AND_STAFF
    template_name = "regulatory/position_report.html"
    table_class = PositionTable
    filters_class = PositionFilters

    @cached_property
    def report(self) -> PositionReport:
        return get_object_or_404(visible(PositionReport.objects.all(), self.actor), pk=self.kwargs["pk"])

    @cached_property
    def version(self) -> int:
        versions = {str(number): number for number in range(1, self.report.version + 1)}
        return versions.get(self.request.GET.get("version", ""), self.report.version)

    def get_queryset(self) -> QuerySet[Position]:
        self.title = _("Positions at the end of %(day)s") % {"day": date_format(self.report.day)}
        self.empty_text = _("The firm reported that it holds none.") if self.version else _("It is still to be filed.")
        return self.report.positions.filter(version=self.version).select_related("instrument")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        label = _("Correct it") if self.report.version else FileView.title
        return [] if self.actor.is_staff else [(label, reverse("positions_file", query={"day": self.report.day}))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        facts = facts_of(self.report, "firm", "due_on", "filed_at", "filed_by")
        versions = {"version": self.version, "versions": range(1, self.report.version + 1)}
        return super().get_context_data(**kwargs) | versions | {"report": self.report, "facts": facts}


class FileView(ActionView):
    access = FIRMS
    form_class = PositionsForm
    title = _("Report positions")
    submit_label = _("File the report")
    done_message = _("The report is filed.")
    success_url: Any = reverse_lazy("position_reports")

    @cached_property
    def day(self) -> date:
        """The one asked for, or else the oldest that is owed."""
        owed = visible(PositionReport.objects.filter(version=0), self.actor).last()
        try:
            day: date = DateField().clean(self.request.GET.get("day"))
        except ValidationError:
            return owed.day if owed else clock.today()
        return day

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The latest positions by that day, and a row for each instrument that was first traded on it."""
        last = visible(PositionReport.objects.filter(version__gt=0, day__lte=self.day), self.actor).first()
        held = Position.objects.filter(report=last.pk if last else 0, is_current=True)
        rows = [dict(each) for each in held.values("instrument", "client_code", "qty", "reduces_risk")[: MOST_ROWS + 1]]
        if last is None or last.day < self.day:
            fills = visible(Fill.objects.filter(trade__trade_date=self.day, trade__is_cancelled=False), self.actor)
            traded = commodity_instruments().filter(isin__in=fills.values("trade__instrument"))
            rows += [{"instrument": each.isin} for each in traded.exclude(isin__in=held.values("instrument"))]
        return rows

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if len(self.rows) > MOST_ROWS:
            messages.info(request, _("This report is too long for the form. Upload it as a file."))
            return redirect("positions_upload")
        return super().get(request, *args, **kwargs)

    def get_caption(self) -> StrOrPromise:
        return ReportsView.title

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "Give each holder's net position in each instrument, with a minus if it is short. Leave the client "
                "empty for the firm's own. The form starts from your last report, and replaces any for the same day."
            )
        ]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"rows": self.rows, "initial": {"day": self.day}}

    def perform(self, data: dict[str, Any]) -> None:
        holdings = data["holdings"]
        report = actions.file_positions(data["day"], list(holdings.values()), numbers=list(holdings), actor=self.actor)
        self.success_url = report.get_absolute_url()


class UploadView(ActionView):
    access = FIRMS
    template_name = "regulatory/positions_upload.html"
    form_class = UploadForm
    title = _("Upload positions")
    submit_label = _("Upload")
    success_url: Any = reverse_lazy("position_reports")

    def get_caption(self) -> StrOrPromise:
        return ReportsView.title

    def perform(self, data: dict[str, Any]) -> None:
        reports, notes = actions.upload_positions(data.pop("file"), ReadOptions(**data), actor=self.actor)
        self.success_url = reports[0].get_absolute_url() if len(reports) == 1 else self.success_url
        self.done_message = " ".join([_("Days filed: %(count)d.") % {"count": len(reports)}, *notes])
        self.made = {"reports": [each.pk for each in reports]}


class TemplateFileView(View):
    access = FIRMS

    def get(self, request: HttpRequest) -> HttpResponse:
        return download([[names[0] for names in COLUMNS.values()]], "positions-template", "csv")


class TotalTable(Table):
    day = DayColumn(verbose_name=_("Day"))
    symbol = tables.Column(_("Instrument"))
    isin = tables.Column(_("ISIN"), visible=False)
    underlying = tables.Column(_("Underlying"))
    firms = QuantityColumn(_("Firms"))
    long = QuantityColumn(_("Long"))
    short = QuantityColumn(_("Short"))
    net = QuantityColumn(_("Net"))
    of_clients = QuantityColumn(_("Clients' net"))
    in_underlying = PriceColumn(_("In the underlying"))
    missing = QuantityColumn(
        _("Missing"),
        linkify=lambda record: reverse("position_reports", query={"day": record["day"], "status": "missing"}),
    )


class TotalFilters(Filters):
    search_fields = ["symbol", "isin", "underlying"]
    day = DayFilter(label=_("Day"))


class TotalsView(ListView):
    access = SUPERVISION
    title = _("Total commodity positions")
    introduction = _(
        "From each report's latest version. “Missing” counts the day's reports that are owed, and not in its totals."
    )
    empty_text = _("No firm has reported a position.")
    table_class = TotalTable
    filters_class = TotalFilters
    unique_by = ("day", "isin")

    def get_queryset(self) -> QuerySet[Any]:
        return queries.totals()
