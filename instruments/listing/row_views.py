"""A listing's rows: loading them, their preview, and changing them."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_stubs_ext import StrOrPromise

from instruments.issuers.queries import APPLICANTS, LISTING_VIEWERS
from instruments.life.views import CARETAKERS
from instruments.listing import editing, forms, loading
from instruments.listing.building import Builder, changes_of
from instruments.listing.queries import OUTLOOKS, outlooks_in_words, rows_with_outlook
from instruments.listing.upload_forms import FileForm, UploadForm
from instruments.listing.workflow import WORKFLOW
from instruments.lists.rows import COLUMNS
from instruments.models import Listing, ListingRow
from instruments.status_views import LISTERS
from instruments.terms.fields import class_choices, label_of, unused_terms
from instruments.terms.models import Terms
from portal import clock
from portal.accounts.access import only
from portal.casework.actions import check_state
from portal.casework.queries import steps_for
from portal.casework.steps import CaseActionView, CaseMixin
from portal.rulebook.markets import all_markets
from portal.tables.columns import NUMERIC, ActionColumn, DayColumn, PriceColumn, QuantityColumn, TermColumn, badge
from portal.tables.export import FORMATS, download
from portal.tables.views import Filters, ListView, Table
from portal.templatetags.figures import NOTHING
from portal.web.actions import ActionView
from portal.web.facts import in_words
from portal.web.forms import drop_fields

READERS = only(*APPLICANTS, *LISTING_VIEWERS)


def preview_url(listing: Listing) -> str:
    return reverse("listing_preview", args=[listing.case.reference])


class FileView(ActionView):
    template_name = "instruments/upload.html"
    submit_label = _("Upload and preview")

    def get_form(self, form_class: Any = None) -> FileForm:
        form: FileForm = self.form_class(sender=self.actor, **self.get_form_kwargs())
        self.form = form
        return form

    def form_invalid(self, form: Any) -> HttpResponse:
        form.offer_another_try()
        return super().form_invalid(form)


class UploadView(FileView):
    access = LISTERS
    form_class = UploadForm
    title = _("Upload a list of instruments")

    def get_cancel_url(self) -> str:
        return reverse("instruments")

    def perform(self, data: dict[str, Any]) -> None:
        listings = loading.upload_list(
            data["file"], self.form.options(), is_revision=data["is_revision"], issuer=data["issuer"], actor=self.actor
        )
        self.success_url, self.made = preview_url(listings[0]), {"case": listings[0].case.reference}
        self.done_message = _("It is loaded as %(cases)s.") % {"cases": ", ".join(map(str, listings))}


class GroupsView(ActionView):
    access = LISTERS
    title = submit_label = _("Revise the specialists' groups")

    def get_caption(self) -> StrOrPromise:
        market = all_markets().get(self.kwargs["market"])
        if market is None or not market.option("specialist_groups", on=clock.today()):
            raise Http404
        return market.name

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "Each instrument's group follows from its average daily turnover. "
                "You see the changes before you propose them."
            )
        ]

    def get_cancel_url(self) -> str:
        return reverse("instruments")

    def perform(self, data: dict[str, Any]) -> None:
        self.get_caption()
        listing = loading.load_specialist_groups(self.kwargs["market"], actor=self.actor)
        self.success_url, self.made = preview_url(listing), {"case": listing.case.reference}


class TemplateFileView(View):
    """With a market, only the columns of which it has a use."""

    access = CARETAKERS

    def get(self, request: HttpRequest) -> HttpResponse:
        market, extension = all_markets().get(request.GET.get("market", "")), request.GET.get("export", "")
        unused = ["market", "kind", *(unused_terms(market, on=clock.today()) if market else [])]
        if not request.user.is_staff:
            unused += [*forms.OF_THE_APPLICATION, *forms.STAFFS_OWN]
        header = [names[0] for field, names in COLUMNS.items() if field not in unused]
        return download([header], "instruments", extension if extension in FORMATS else "csv")


class AsAdmittedColumn(tables.Column):
    """A term that a row may take from its application, or from a default."""

    def __init__(self, label: StrOrPromise, *, is_number: bool = False) -> None:
        super().__init__(label, empty_values=(), attrs=NUMERIC if is_number else None)

    def value(self, record: ListingRow, table: "RowTable", bound_column: Any) -> Any:
        return getattr(table.as_admitted(record), bound_column.name)

    def render(self, record: ListingRow, table: "RowTable", bound_column: Any) -> str:
        return in_words(self.value(record, table, bound_column)) or NOTHING


class RowTable(Table):
    number = QuantityColumn(_("Row"))
    symbol = tables.Column(_("Symbol"))
    name = tables.Column(_("Name"))
    isin = tables.Column(_("ISIN"))
    instrument_class = TermColumn(_("Class"))
    reference_price = PriceColumn(_("Reference price"))
    lot = AsAdmittedColumn(_("Lot"), is_number=True)
    tick_band = AsAdmittedColumn(_("Tick band"))
    ems = AsAdmittedColumn(_("EMS"), is_number=True)
    limit_category = TermColumn(_("Price limits"))
    maturity = DayColumn(verbose_name=_("Maturity"))
    liquidity_provider = AsAdmittedColumn(_("Liquidity provider"))
    outlook = tables.Column(_("Status"))
    refusal = tables.Column(_("Remark"), empty_values=())
    links = ActionColumn("instruments/row_links.html")

    builder: Builder | None = None
    latest: Terms | None = None

    def as_admitted(self, row: ListingRow) -> Terms:
        """It is asked several times for each row in turn."""
        self.builder = self.builder or Builder(row.listing)
        if self.latest is None or self.latest.isin != row.isin:
            self.latest = self.builder.build(row) if row.action == ListingRow.Action.ADMIT else row
        return self.latest

    def render_outlook(self, value: str) -> str:
        return badge(*OUTLOOKS[value])

    def value_outlook(self, value: str) -> StrOrPromise:
        return OUTLOOKS[value][0]

    def render_refusal(self, record: ListingRow) -> str:
        terms = {"delists_on": record.delists_on} if record.delists_on else changes_of(record)
        return record.refusal or "; ".join(f"{label_of(name)}: {in_words(value)}" for name, value in terms.items())


class RowFilters(Filters):
    search_fields = ["symbol", "name", "isin"]
    instrument_class = django_filters.ChoiceFilter(label=_("Class"), choices=class_choices)
    outlook = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(name, label) for name, (label, _tone) in OUTLOOKS.items()]
    )


class PreviewView(CaseMixin, ListView):
    access = READERS
    kind = WORKFLOW.kind
    template_name = "instruments/preview.html"
    title = _("Preview of the list")
    empty_text = _("Add an instrument, or upload a list.")
    table_class = RowTable
    filters_class = RowFilters
    per_page = 300

    @property
    def may_edit(self) -> bool:
        return self.case.state in editing.editable_states(self.actor)

    def get_queryset(self) -> QuerySet[ListingRow]:
        return rows_with_outlook(self.case.listing).prefetch_related("liquidity_provider", "specialist")

    def get_hidden_columns(self) -> list[str]:
        return [*unused_terms(self.case.listing.rules, on=clock.today()), *([] if self.may_edit else ["links"])]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        pages = [
            (step.label, step.url_name)
            for step in steps_for(self.case, self.actor).values()
            if step.url_name and step.is_main
        ]
        pages += [(_("Set terms for many rows"), "listing_rows")] if self.may_edit else []
        pages += [(_("Add an instrument"), "listing_row_add")] if self.may_edit and not self.actor.is_staff else []
        return [(label, reverse(name, args=[self.case.reference])) for label, name in pages]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        listing = self.case.listing
        return super().get_context_data(**kwargs) | {
            "case": self.case,
            "listing": listing,
            "outlooks": outlooks_in_words(listing),
        }


class EditingView(CaseActionView):
    access = CARETAKERS
    kind = WORKFLOW.kind

    def check(self) -> None:
        check_state(self.case, editing.editable_states(self.actor))

    def get_success_url(self) -> str:
        return preview_url(self.case.listing)


class LoadRowsView(EditingView, FileView):
    access = only(*APPLICANTS)
    form_class = FileForm
    title = _("Upload the instruments")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("The file takes the place of any rows that the application has.")]

    def perform(self, data: dict[str, Any]) -> None:
        count = loading.load_rows(self.case.listing, data["file"], self.form.options(), actor=self.actor)
        self.done_message = _("Rows loaded: %(count)d.") % {"count": count}


class RowView(EditingView):
    form_class = forms.RowForm
    title = _("Add an instrument")
    done_message = _("The row is saved.")

    @cached_property
    def row(self) -> ListingRow:
        listing = self.case.listing
        if "number" in self.kwargs:
            return get_object_or_404(listing.rows, number=self.kwargs["number"])
        return ListingRow(
            listing=listing, currency=listing.rules.currency, instrument_class=next(iter(listing.rules.classes))
        )

    def get_title(self) -> StrOrPromise:
        return _("Terms of %(isin)s") % {"isin": self.row.isin} if self.row.pk else self.title

    def get_form(self, form_class: Any = None) -> forms.RowForm:
        row = self.row
        form = forms.RowForm(
            listing=row.listing, editor=self.actor, **self.get_form_kwargs() | {"initial": model_to_dict(row)}
        )
        if row.action != ListingRow.Action.ADMIT:
            drop_fields(form, *(name for name in list(form.fields) if name not in ("is_included", "refusal")))
        drop_fields(form, *(["is_included"] if not row.pk else ["isin"] if self.actor.is_staff else []))
        return form

    def perform(self, data: dict[str, Any]) -> None:
        editing.save_row(self.row, data, actor=self.actor)


class AddRowView(RowView):
    access = only(*APPLICANTS)

    def get_success_url(self) -> str:
        return self.case.get_absolute_url()


class RowsView(EditingView):
    form_class = forms.RowsForm
    title = _("Set terms for many rows")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"listing": self.case.listing, "editor": self.actor}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("A term that you leave empty stays as it is in each row.")]

    def perform(self, data: dict[str, Any]) -> None:
        of_class = data.pop("of_class")
        count = editing.edit_rows(self.case.listing, data, of_class=of_class, actor=self.actor)
        self.done_message = _("Rows changed: %(count)d.") % {"count": count}
