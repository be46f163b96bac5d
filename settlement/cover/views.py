from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import F, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin, only
from portal.tables.columns import MomentColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.forms import QuantityField, TextField, statement
from settlement.access import STAFF
from settlement.cover.actions import declare_cover
from settlement.cover.models import CoverDeclaration, CoverDuty
from settlement.cover.queries import DECLARERS, declarations_for, duties_for, with_totals

READERS = only(*DECLARERS, *STAFF)


class DutyTable(Table):
    firm = tables.Column(_("Firm"), accessor="firm__name")
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    began_at = MomentColumn(verbose_name=_("Warned"))
    ended_at = MomentColumn(verbose_name=_("Fail ended"))
    sold_qty = QuantityColumn(_("Sold meanwhile"))
    covered_qty = QuantityColumn(_("Cover declared"))
    rule = tables.Column(_("Article"))
    declare = tables.Column(_("Next step"), empty_values=(), orderable=False, exclude_from_export=True)

    def render_declare(self, record: CoverDuty) -> str:
        return "" if record.ended_at else format_html('<a href="{}">{}</a>', record.declaration_url, _("Declare cover"))


class DutyFilters(Filters):
    search_fields = ["firm__name", "instrument__symbol", "instrument__isin"]
    only = django_filters.ChoiceFilter(
        label=_("Only"),
        choices=[("failing", _("Still failing")), ("uncovered", _("Sold more than was declared"))],
        method="narrow",
    )

    def narrow(self, duties: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return duties.filter(ended_at=None) if value == "failing" else duties.filter(sold_qty__gt=F("covered_qty"))


class DutiesView(SignedInMixin, ListView):
    access = READERS
    title = _("Cover for sales")
    introduction = _("While a firm fails to deliver an instrument, it may sell more of it only with cover.")
    empty_text = _("A firm appears here once it fails to deliver, on a market that has this rule.")
    table_class = DutyTable
    filters_class = DutyFilters

    def get_queryset(self) -> QuerySet[CoverDuty]:
        return with_totals(duties_for(self.actor))

    def get_hidden_columns(self) -> list[str]:
        return ["declare" if self.actor.is_staff else "firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Declarations of cover"), reverse("cover_declarations"))]


class DeclarationTable(Table):
    declared_at = MomentColumn(verbose_name=_("Declared"))
    firm = tables.Column(_("Firm"), accessor="duty__firm__name")
    symbol = tables.Column(_("Symbol"), accessor="duty__instrument__symbol")
    qty = QuantityColumn(_("Quantity"))
    source = tables.Column(_("Form of cover"))
    details = tables.Column(_("Details"), orderable=False)
    declared_by = tables.Column(_("By"), accessor="declared_by__name")


class DeclarationFilters(Filters):
    search_fields = ["duty__firm__name", "duty__instrument__symbol", "duty__instrument__isin"]


class DeclarationsView(SignedInMixin, ListView):
    access = READERS
    title = _("Declarations of cover")
    empty_text = _("A firm that is failing declares its cover under Cover for sales.")
    table_class = DeclarationTable
    filters_class = DeclarationFilters

    def get_queryset(self) -> QuerySet[CoverDeclaration]:
        return declarations_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]


class DeclarationForm(forms.Form):
    qty = QuantityField(label=_("Quantity covered"), help_text=_("It adds to what is already declared."), min_value=1)
    source = forms.ChoiceField(
        label=_("Form of cover"), choices=CoverDeclaration.Source.choices, widget=forms.RadioSelect
    )
    details = TextField(label=_("Details"), help_text=_("Such as the account, the lender or the purchase."))
    is_assured = statement(_("This quantity will be available on the settlement day of our new sales."))


class DeclareView(ActionView):
    access = only(*DECLARERS)
    form_class = DeclarationForm
    title = submit_label = _("Declare cover")
    done_message = _("The declaration is recorded, and supervision can see it.")
    success_url = reverse_lazy("cover")

    @cached_property
    def duty(self) -> CoverDuty:
        return get_object_or_404(duties_for(self.actor), pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.duty.instrument.symbol} · {self.duty.instrument.name}"

    def get_explanation(self) -> list[StrOrPromise]:
        if self.duty.ended_at:
            return [_("This fail is over, so the firm's sales need no declaration.")]
        return [self.duty.warning, _("That holds for its own account and for its clients'.")]

    def perform(self, data: dict[str, Any]) -> None:
        declare_cover(self.duty, qty=data["qty"], source=data["source"], details=data["details"], actor=self.actor)
