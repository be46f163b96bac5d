from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin, only
from portal.accounts.models import User
from portal.files.forms import SpellingForm
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, UploadField
from portal.tables.columns import BadgeColumn, DayColumn, PriceColumn, QuantityColumn
from portal.tables.export import download
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from settlement.access import BACK_OFFICE, READERS
from settlement.reconciling.actions import reconcile
from settlement.reconciling.importer import COLUMNS
from settlement.reconciling.models import Break, Reconciliation

EARLIER_SHOWN = 10


def reconciliations_for(viewer: User) -> QuerySet[Reconciliation]:
    return Reconciliation.objects.filter(firm=viewer.organisation_id or 0)


class ReconcileForm(SpellingForm):
    file = UploadField(label=_("Your contracts"), kinds=TABLES)
    field_order = ["file"]


class ReconcileView(ActionView):
    access = BACK_OFFICE
    template_name = "settlement/reconcile.html"
    form_class = ReconcileForm
    title = _("Reconcile our own file")
    submit_label = _("Compare")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"earlier": reconciliations_for(self.actor)[:EARLIER_SHOWN]}

    def get_success_url(self) -> str:
        return str(self.success_url or reverse("contracts"))

    def perform(self, data: dict[str, Any]) -> None:
        options = ReadOptions(decimal_mark=data["decimal_mark"], date_order=data["date_order"])
        made = reconcile(data["file"], options, actor=self.actor)
        self.success_url, self.made = (
            made.get_absolute_url(),
            {"id": made.pk, "matched": made.matched, "differences": made.break_count},
        )
        self.done_message = _("The file is compared.")


class TemplateFileView(View):
    access = BACK_OFFICE

    def get(self, request: HttpRequest) -> HttpResponse:
        return download([[names[0] for names in COLUMNS.values()]], "contracts-template", "csv")


class BreakTable(Table):
    kind = BadgeColumn(_("Difference"))
    row = QuantityColumn(_("Your row"))
    trade = tables.Column(_("Our trade"), linkify=("contract", [tables.A("trade")]))
    trade_date = DayColumn(verbose_name=_("Trade date"))
    isin = tables.Column(_("ISIN"))
    side = tables.Column(_("Side"))
    qty = QuantityColumn(_("Quantity"))
    price = PriceColumn(_("Price"))
    detail = tables.Column(_("Detail"), attrs={"td": {"class": "wrap"}})


class BreakFilters(Filters):
    search_fields = ["isin"]
    kind = django_filters.ChoiceFilter(label=_("Difference"), choices=Break.Kind.choices)


class ReconciliationView(SignedInMixin, ListView):
    access = only(*READERS)
    empty_text = _("Your file and our contracts agree.")
    table_class = BreakTable
    filters_class = BreakFilters

    @cached_property
    def made(self) -> Reconciliation:
        return get_object_or_404(reconciliations_for(self.actor), pk=self.kwargs["pk"])

    def get_queryset(self) -> QuerySet[Break]:
        made = self.made
        self.title = _("Reconciliation of %(name)s") % {"name": made}
        facts = {"first": date_format(made.first_day), "last": date_format(made.last_day), "matched": made.matched}
        text = _("Trade dates from %(first)s to %(last)s. Contracts that agree: %(matched)d. Differences: %(count)d.")
        self.introduction = text % (facts | {"count": made.break_count})
        return made.breaks.all()

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Compare another file"), reverse("reconcile"))] if BACK_OFFICE.admits(self.actor) else []
