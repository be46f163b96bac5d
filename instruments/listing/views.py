from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views import View
from django_stubs_ext import StrOrPromise

from instruments.importer import COLUMNS
from instruments.listing import actions, forms
from instruments.listing.queries import OUTLOOKS, READY, rows_that_are, rows_with_outlook
from instruments.listing.workflow import WORKFLOW
from instruments.models import ListingRow
from instruments.terms.fields import unused_terms
from instruments.views import LISTERS, class_choices
from portal import clock
from portal.accounts.access import only
from portal.casework.actions import take_step
from portal.casework.steps import CaseActionView, CaseMixin, StepView
from portal.files.importing import ReadOptions
from portal.tables.columns import ActionColumn, DayColumn, PartyColumn, PriceColumn, QuantityColumn, TermColumn, badge
from portal.tables.export import download
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView


class UploadView(ActionView):
    access = LISTERS
    form_class = forms.UploadForm
    template_name = "instruments/upload.html"
    title = _("Upload a list of instruments")
    submit_label = _("Upload and preview")

    def get_cancel_url(self) -> str:
        return reverse("instruments")

    def perform(self, data: dict[str, Any]) -> None:
        listing = actions.upload_list(data["file"], ReadOptions(data["market"], data["decimal_mark"]), actor=self.actor)
        self.success_url = reverse("listing_preview", args=[listing.case.reference])


class TemplateFileView(View):
    access = LISTERS

    def get(self, request: HttpRequest) -> HttpResponse:
        return download([[names[0] for field, names in COLUMNS.items() if field != "market"]], "instruments", "csv")


class RowTable(Table):
    number = QuantityColumn(_("Row"))
    symbol = tables.Column(_("Symbol"))
    name = tables.Column(_("Name"))
    isin = tables.Column(_("ISIN"))
    instrument_class = TermColumn(_("Class"))
    reference_price = PriceColumn(_("Reference price"))
    lot = QuantityColumn(_("Lot"))
    tick_band = tables.Column(_("Tick band"))
    ems = QuantityColumn(_("EMS"))
    maturity = DayColumn(verbose_name=_("Maturity"))
    liquidity_provider = PartyColumn(_("Liquidity provider"), "liquidity_provider")
    outlook = tables.Column(_("Status"))

    def render_outlook(self, value: str) -> str:
        return badge(*OUTLOOKS[value])

    def value_outlook(self, value: str) -> StrOrPromise:
        return OUTLOOKS[value][0]


class DraftRowTable(RowTable):
    links = ActionColumn("instruments/row_links.html")


class RowFilters(Filters):
    search_fields = ["symbol", "name", "isin"]
    instrument_class = django_filters.ChoiceFilter(label=_("Class"), choices=class_choices)
    outlook = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(name, label) for name, (label, _tone) in OUTLOOKS.items()]
    )


class PreviewView(CaseMixin, ListView):
    access = only(*WORKFLOW.staff_roles)
    kind = WORKFLOW.kind
    template_name = "instruments/preview.html"
    title = _("Preview of the list")
    empty_text = ""
    table_class = RowTable
    filters_class = RowFilters
    per_page = 300

    @property
    def may_edit(self) -> bool:
        return self.case.state == "draft" and LISTERS.admits(self.actor)

    def get_queryset(self) -> QuerySet[ListingRow]:
        if self.may_edit:
            self.table_class = DraftRowTable
        return rows_with_outlook(self.case.listing).select_related("liquidity_provider")

    def get_hidden_columns(self) -> list[str]:
        return unused_terms(self.case.listing.rules, on=clock.today())

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        pages = [(_("Admit with a Notice"), "listing_admit"), (_("Set terms for many rows"), "listing_rows")]
        return [(label, reverse(name, args=[self.case.reference])) for label, name in pages if self.may_edit]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | WORKFLOW.context(self.case, self.actor) | {"case": self.case}


class DraftView(CaseActionView):
    access = LISTERS
    kind = WORKFLOW.kind
    states = ["draft"]

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"market": self.case.listing.rules}

    def get_success_url(self) -> str:
        return reverse("listing_preview", args=[self.case.reference])


class RowView(DraftView):
    form_class = forms.RowForm
    done_message = _("The row is saved.")

    @cached_property
    def row(self) -> ListingRow:
        return get_object_or_404(self.case.listing.rows, number=self.kwargs["number"])

    def get_title(self) -> StrOrPromise:
        return _("Terms of %(isin)s") % {"isin": self.row.isin}

    def get_initial(self) -> dict[str, Any]:
        return model_to_dict(self.row)

    def perform(self, data: dict[str, Any]) -> None:
        actions.edit_row(self.row, data, actor=self.actor)


class RowsView(DraftView):
    form_class = forms.RowsForm
    title = _("Set terms for many rows")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("A term that you leave empty stays as it is in each row.")]

    def perform(self, data: dict[str, Any]) -> None:
        of_class = data.pop("of_class")
        count = actions.edit_rows(self.case.listing, data, of_class=of_class, actor=self.actor)
        self.done_message = _("Rows changed: %(count)d.") % {"count": count}


class ListingStep(StepView):
    access = LISTERS
    kind = WORKFLOW.kind


class AdmitView(ListingStep):
    step = "admit"
    form_class = forms.AdmissionForm
    submit_label = _("Admit and publish the Notice")

    def get_initial(self) -> dict[str, Any]:
        return {"first_day": self.case.listing.rules.calendar.on_or_after(clock.today())}

    def get_explanation(self) -> list[StrOrPromise]:
        text = ngettext(
            "%(count)d instrument is admitted to %(market)s, and a public Notice gives its terms.",
            "%(count)d instruments are admitted to %(market)s, and a public Notice gives their terms.",
            count := rows_that_are(self.case.listing, READY).count(),
        )
        return [text % {"count": count, "market": self.case.listing.rules.name}]

    def perform(self, data: dict[str, Any]) -> None:
        notice = actions.admit_list(self.case.listing, **data, actor=self.actor)
        self.done_message = _("Admitted, and announced in Notice %(notice)s.") % {"notice": notice}


class DiscardView(ListingStep):
    step = "discard"
    submit_label = _("Discard")
    done_message = _("The list is discarded.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("None of its rows is admitted, and the changes made in its preview are no longer of use.")]

    def perform(self, data: dict[str, Any]) -> None:
        take_step(self.case, self.step, actor=self.actor)
