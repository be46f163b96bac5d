from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.models import Firm
from portal import clock
from portal.accounts.access import SignedInMixin
from portal.accounts.models import User
from portal.rulebook.markets import market_choices
from portal.tables.columns import BadgeColumn, DayColumn, MomentColumn, PartyColumn, TermColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import DateField, TextField, set_queryset
from trading.regulatory.access import FIRMS, FIRMS_AND_STAFF, SUPERVISION, visible
from trading.regulatory.fields import InstrumentField, NumbersField, ShortCodeField
from trading.regulatory.orders.exporting import ask_for_export
from trading.regulatory.orders.gaps import supply_codes
from trading.regulatory.orders.models import CODE_LABELS, Gap, OrderExport


class ExportTable(Table):
    id = tables.Column(_("Export"), linkify=True)
    first_day = DayColumn(verbose_name=_("First day"))
    last_day = DayColumn(verbose_name=_("Last day"))
    market = tables.Column(_("Market"))
    instrument = tables.Column(_("Instrument"), accessor="instrument__symbol")
    firm = PartyColumn(_("Firm"), "firm")
    format = tables.Column(_("Format"), attrs={"td": {"class": "nowrap"}})
    state = BadgeColumn(_("Status"))
    asked_at = DayColumn(verbose_name=_("Asked for"))


class ExportFilters(Filters):
    search_fields = ["reason", "firm__name", "instrument__symbol", "instrument__isin"]


class ExportsView(ListView):
    access = SUPERVISION
    title = _("Order records")
    introduction = _(
        "Under Regulation 2017/580: a row for each event in an order's or a quote's life, with its long codes."
    )
    empty_text = _("Export the first.")
    table_class = ExportTable
    filters_class = ExportFilters

    def get_queryset(self) -> QuerySet[OrderExport]:
        return OrderExport.objects.defer("problems").select_related("firm", "instrument")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Export order records"), reverse("order_export_new")), (GapsView.title, reverse("order_gaps"))]


def members_ever() -> QuerySet[Firm]:
    return Firm.objects.filter(memberships__isnull=False).distinct().order_by("name")


class ExportForm(forms.Form):
    first_day = DateField(label=_("First day"), initial=clock.today)
    last_day = DateField(label=_("Last day"), initial=clock.today, help_text=_("Today is taken as far as it has gone."))
    market = forms.ChoiceField(label=_("Market"), required=False, choices=lambda: [("", _("All")), *market_choices()])
    instrument = InstrumentField(required=False)
    firm = forms.ModelChoiceField(members_ever(), label=_("Firm"), required=False, empty_label=_("All"))
    format = forms.ChoiceField(
        label=_("Format"), choices=OrderExport.Format, initial=OrderExport.Format.CSV.value, widget=forms.RadioSelect
    )
    reason = TextField(label=_("Reason"), help_text=_("The file holds long codes. The audit trail records why."))


class NewExportView(ActionView):
    access = SUPERVISION
    form_class = ExportForm
    title = _("Export order records")
    submit_label = _("Export")
    done_message = _("The export has started.")
    success_url: Any = reverse_lazy("order_exports")

    def perform(self, data: dict[str, Any]) -> None:
        export = ask_for_export(OrderExport(**data), actor=self.actor)
        self.success_url, self.made = export.get_absolute_url(), {"id": export.pk}


class ExportView(TemplateView):
    access = SUPERVISION
    template_name = "regulatory/order_export.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        export = get_object_or_404(OrderExport, pk=kwargs["pk"])
        names = dict(Firm.objects.filter(pk__in={each["firm"] for each in export.problems}).values_list("pk", "name"))
        scope = ("first_day", "last_day", "market", "instrument", "firm", "format", "reason", "asked_by", "asked_at")
        problems = [each | {"firm": names[each["firm"]]} for each in export.problems]
        return {"title": export, "export": export, "facts": facts_of(export, *scope), "problems": problems}


class GapTable(Table):
    order_id = tables.Column(_("Order"))
    firm = PartyColumn(_("Firm"), "firm")
    entered_at = MomentColumn(verbose_name=_("Entered"), accessor="order__entered_at")
    entered_by = tables.Column(_("By"), accessor="order__entered_by", order_by="order__entered_by__name")
    symbol = tables.Column(_("Instrument"), accessor="order__instrument__symbol")
    type = TermColumn(_("Type"), accessor="order__type")
    capacity = tables.Column(_("Capacity"), accessor="order__capacity")
    lacked = tables.Column(_("Short codes"), orderable=False)
    is_open = BadgeColumn(_("Status"), accessor="get_status_display", order_by="is_open")

    def render_lacked(self, record: Gap) -> str:
        codes = {name: getattr(record, name) for name in record.lacked}
        return "; ".join(f"{CODE_LABELS[n]}: {_('missing') if code is None else code}" for n, code in codes.items())


class GapFilters(Filters):
    search_fields = ["order__id", "firm__name", "order__instrument__symbol", "order__entered_by__name"]
    day = DayFilter("order__entered_at__date", label=_("Entered"))
    is_open = django_filters.ChoiceFilter(label=_("Status"), choices=[(True, _("Incomplete")), (False, _("Completed"))])


class GapsView(SignedInMixin, ListView):
    access = FIRMS_AND_STAFF
    title = _("Incomplete orders")
    introduction = _(
        "An order's record must name who executed it, and its client or, on own account, who decided to invest. "
        "These were entered without. No order records that include one can be exported until its firm supplies them."
    )
    empty_text = _("Every order names who stands behind it.")
    table_class = GapTable
    filters_class = GapFilters

    def get_queryset(self) -> QuerySet[Gap]:
        return visible(Gap.objects.select_related("firm", "order__instrument", "order__entered_by"), self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [] if self.actor.is_staff else [(SupplyView.title, reverse("order_gaps_supply"))]


class SupplyForm(forms.Form):
    client_code = ShortCodeField(label=_("Client's short code"))
    investment_code = ShortCodeField(label=_("Investment decision's short code"))
    execution_code = ShortCodeField(label=_("Execution decision's short code"))
    entered_by = forms.ModelChoiceField(
        User.objects.none(), label=_("Only orders entered by"), required=False, empty_label=_("Anyone")
    )
    day = DateField(label=_("Only orders entered on"), required=False)
    orders = NumbersField(
        label=_("Only these orders"),
        required=False,
        max_length=4000,
        help_text=_("Their numbers. Name an order here to correct a code that you supplied before."),
    )


class SupplyView(ActionView):
    access = FIRMS
    form_class = SupplyForm
    title = _("Supply short codes")
    submit_label = _("Supply them")
    success_url = reverse_lazy("order_gaps")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Each short code goes to every order that lacks it, unless you narrow them. No order is changed.")]

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: forms.Form = super().get_form(form_class)
        people = visible(Gap.objects.all(), self.actor).values("order__entered_by")
        set_queryset(form, "entered_by", User.objects.filter(pk__in=people))
        return form

    def perform(self, data: dict[str, Any]) -> None:
        count = supply_codes({name: data.pop(name) for name in CODE_LABELS}, **data, actor=self.actor)
        self.done_message, self.made = _("Orders that took a code: %(count)d.") % {"count": count}, {"count": count}
