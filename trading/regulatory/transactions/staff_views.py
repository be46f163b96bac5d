"""The files of transaction reports, and the firms that they are made for."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.tables.columns import BadgeColumn, MomentColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import ReasonForm
from trading.regulatory.access import SUPERVISION
from trading.regulatory.orders.views import members_ever
from trading.regulatory.transactions import filing
from trading.regulatory.transactions.forms import ScopeForm, SubmitterForm
from trading.regulatory.transactions.models import ReportFile, ReportLine, Submitter, Transaction
from trading.regulatory.transactions.scope import standings
from trading.regulatory.transactions.views import TransactionsView


class StaffActionView(ActionView):
    access = SUPERVISION
    success_url: Any = reverse_lazy("transactions")

    def get_caption(self) -> StrOrPromise:
        return TransactionsView.title


class GenerateView(StaffActionView):
    title = _("Generate a file")
    submit_label = _("Generate it")
    done_message = _("The file is ready to download and send.")

    def get_explanation(self) -> list[StrOrPromise]:
        rows = Transaction.objects.filter(state__in=Transaction.OPEN).order_by().values_list("state")
        counts = {"ready": 0, "incomplete": 0} | dict(rows.annotate(Count("pk")))
        return [
            _("Transactions that are ready: %(ready)d. Held back for lack of data: %(incomplete)d.") % counts,
            _("What goes in the file counts as reported, and goes in no other. You then send it to the authority."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        file = filing.generate_file(actor=self.actor)
        self.success_url, self.made = file.get_absolute_url(), {"id": file.pk}


class FileTable(Table):
    name = tables.Column(_("File"), linkify=True)
    made_at = MomentColumn(verbose_name=_("Generated"))
    made_by = tables.Column(_("By"), order_by="made_by__name")
    new_count = QuantityColumn(_("New reports"))
    cancelled_count = QuantityColumn(_("Cancellations"))
    held_count = QuantityColumn(_("Held back"))
    status = BadgeColumn(_("Status"), accessor="get_status_display", order_by="withdrawal")


class FileFilters(Filters):
    search_fields = ["name"]


class FilesView(ListView):
    access = SUPERVISION
    title = _("Files of transaction reports")
    empty_text = _("Generate the first.")
    table_class = FileTable
    filters_class = FileFilters

    def get_queryset(self) -> QuerySet[ReportFile]:
        return ReportFile.objects.select_related("made_by")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(GenerateView.title, reverse("report_file_new"))]


class FileMixin:
    kwargs: dict[str, Any]

    @cached_property
    def file(self) -> ReportFile:
        return get_object_or_404(ReportFile, pk=self.kwargs["pk"])


class LineTable(Table):
    reference = tables.Column(_("Reference"), linkify=("transaction", [tables.A("transaction_id")]))
    kind = tables.Column(_("Kind"), accessor="get_kind_display", orderable=False)
    firm = tables.Column(_("Firm"), accessor="transaction__firm__name")
    symbol = tables.Column(_("Instrument"), accessor="transaction__fill__trade__instrument__symbol")


class LineFilters(Filters):
    search_fields = ["reference", "transaction__firm__name"]


class FileView(FileMixin, ListView):
    access = SUPERVISION
    template_name = "regulatory/report_file.html"
    empty_text = ""
    table_class = LineTable
    filters_class = LineFilters

    def get_queryset(self) -> QuerySet[ReportLine]:
        self.title = self.file.name
        return self.file.lines.select_related("transaction__firm", "transaction__fill__trade__instrument")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        pages = [(_("Download"), "report_file_download"), (_("Withdraw it"), "report_file_withdraw")]
        return [
            (label, reverse(name, args=[self.file.pk])) for label, name in pages[: 1 if self.file.withdrawal else 2]
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        facts = facts_of(self.file, "made_at", "made_by", "new_count", "cancelled_count")
        return super().get_context_data(**kwargs) | {"file": self.file, "facts": facts}


class WithdrawView(FileMixin, StaffActionView):
    form_class = ReasonForm
    title = _("Withdraw a file")
    submit_label = _("Withdraw it")
    done_message = _("It is withdrawn. What it held waits for the next file.")
    is_destructive = True

    def get_caption(self) -> StrOrPromise:
        return self.file.name

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "Only for a file that never reached the authority, or that it rejected whole. "
                "Its reports count as never made, so the next file makes them again."
            )
        ]

    def get_success_url(self) -> str:
        return self.file.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> None:
        filing.withdraw_file(self.file, **data, actor=self.actor)


class SubmitterView(StaffActionView):
    form_class = SubmitterForm
    title = _("Submitting entity")
    done_message = _("It is saved, for the files to come.")

    def get_initial(self) -> dict[str, Any]:
        return dict(Submitter.objects.values("lei", "clearing_lei").first() or {})

    def perform(self, data: dict[str, Any]) -> None:
        filing.set_submitter(**data, actor=self.actor)


class FirmsView(TemplateView):
    access = SUPERVISION
    template_name = "regulatory/reporting_firms.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"title": _("Who reports"), "standings": standings(members_ever())}


class DecideView(StaffActionView):
    form_class = ScopeForm
    title = _("Correct who reports")
    done_message = _("It is saved, and the firm is told.")
    success_url = reverse_lazy("reporting_firms")

    def get_initial(self) -> dict[str, Any]:
        return {"firm": self.request.GET.get("firm")}

    def perform(self, data: dict[str, Any]) -> None:
        filing.decide_scope(data.pop("firm"), is_outside=data.pop("reporter") == "venue", **data, actor=self.actor)
