import io
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin, only
from portal.files.letters import Block, Heading, as_pdf
from portal.tables.columns import DayColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table
from portal.templatetags import figures
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import PriceField, ReasonForm, set_choices, set_queryset
from settlement.access import FIRMS_AND_STAFF
from settlement.fees.crediting import credit_line
from settlement.fees.invoicing import order_billing, unbilled_months
from settlement.fees.models import Billing, Invoice, Item, Line
from settlement.fees.queries import BILLERS, PAYERS, STAFF_READERS, invoices_for

READERS, BILLING = only(*PAYERS, *STAFF_READERS), only(*BILLERS)
FACTS = ("addressee", "month", "issued_on", "due_on", "corrects", "reason")
PLACEHOLDERS = _("Its prices are placeholders, and not those of any real venue.")


class InvoiceTable(Table):
    number = tables.Column(_("Number"), linkify=True)
    kind = tables.Column(_("Kind"), accessor="get_kind_display", order_by="corrects")
    customer = PartyColumn(_("Customer"), "customer")
    month = tables.Column(_("Month"), accessor="get_month_display", order_by="month")
    issued_on = DayColumn(verbose_name=_("Issued"))
    due_on = DayColumn(verbose_name=_("Due"), accessor="payable_on")
    total = PriceColumn(_("Total, in euro"))


class InvoiceFilters(Filters):
    search_fields = ["number", "customer__name"]


class InvoicesView(SignedInMixin, ListView):
    access = READERS
    template_name = "settlement/invoices.html"
    title = _("Invoices")
    empty_text = _("The venue issues each month's after its end.")
    table_class = InvoiceTable
    filters_class = InvoiceFilters

    def get_queryset(self) -> QuerySet[Invoice]:
        return invoices_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["customer"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        order = [(_("Invoice a month"), reverse("billing"))] if BILLING.admits(self.actor) else []
        return [*order, (_("Price list"), reverse("price_list"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        waiting = list(Billing.objects.filter(is_done=False)) if self.actor.is_staff else []
        self.refresh_seconds = 3 if waiting else 0
        return super().get_context_data(**kwargs) | {"waiting": waiting}


class BillingForm(forms.Form):
    month = forms.TypedChoiceField(label=_("Month"), coerce=lambda text: date.fromisoformat(f"{text}-01"))


class BillingView(ActionView):
    access = BILLING
    form_class = BillingForm
    title = _("Invoice a month")
    submit_label = _("Issue the invoices")
    done_message = _("They are being issued, and appear here as they are.")

    def get_explanation(self) -> list[StrOrPromise]:
        if not unbilled_months():
            return [_("Every month that has ended is invoiced.")]
        return [_("Each member and issuer gets one, and is told. It can then be corrected only by a credit note.")]

    def get_form(self, form_class: Any = None) -> BillingForm:
        form = BillingForm(**self.get_form_kwargs())
        set_choices(form, "month", [(f"{each:%Y-%m}", date_format(each, "F Y")) for each in unbilled_months()])
        return form

    def get_success_url(self) -> str:
        return reverse("invoices")

    def perform(self, data: dict[str, Any]) -> None:
        order_billing(data["month"], actor=self.actor)


class InvoiceMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def invoice(self) -> Invoice:
        return get_object_or_404(invoices_for(self.actor), number=self.kwargs["number"])


class InvoiceView(InvoiceMixin, TemplateView):
    access = READERS
    template_name = "settlement/invoice.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        invoice, payable_on = self.invoice, vars(self.invoice)["payable_on"]
        sooner = (
            [(_("Due sooner, on the firm's resignation"), date_format(payable_on))]
            if payable_on != invoice.due_on
            else []
        )
        return {
            "title": invoice,
            "invoice": invoice,
            "facts": [*facts_of(invoice, *FACTS), *sooner],
            "placeholders": PLACEHOLDERS,
            "may_credit": BILLING.admits(self.actor) and not invoice.corrects_id,
        }


class InvoiceFileView(InvoiceMixin, View):
    access = READERS

    def get(self, request: HttpRequest, number: str) -> FileResponse:
        invoice = self.invoice
        blocks: list[Block] = [
            *facts_of(invoice, *FACTS),
            Heading(str(_("Lines, in euro and before tax"))),
            *((f"{each.description} ({each.rule})", figures.price(each.amount)) for each in invoice.lines.all()),
            Heading(_("Total: %(total)s euro") % {"total": figures.price(invoice.total)}),
            *([str(PLACEHOLDERS)] if invoice.has_placeholders else []),
        ]
        pdf = as_pdf(number, str(invoice), blocks)
        return FileResponse(io.BytesIO(pdf.content), as_attachment=True, filename=pdf.name)


class ItemTable(Table):
    trade = tables.Column(_("Trade"), accessor="fill__trade_id", linkify=lambda value, table: table.link_to(value))
    day = DayColumn(verbose_name=_("Trade date"), accessor="fill__trade__trade_date")
    side = tables.Column(_("Side"), accessor="fill__side")
    qty = QuantityColumn(_("Quantity"), accessor="fill__trade__qty")
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    instrument_id = tables.Column(_("ISIN"))
    currency = tables.Column(_("Currency"), accessor="instrument__currency")
    per_euro = PriceColumn(_("For one euro"))
    value = PriceColumn(_("Value, in euro"))
    fee = PriceColumn(_("Fee, in euro"))

    def link_to(self, trade: int) -> str | None:
        return reverse("contract", args=[trade]) if FIRMS_AND_STAFF.admits(self.request.user) else None


class ItemFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin"]


class LineView(InvoiceMixin, ListView):
    access = READERS
    empty_text = _("This line has no contracts or instruments behind it.")
    table_class = ItemTable
    filters_class = ItemFilters

    @cached_property
    def line(self) -> Line:
        return get_object_or_404(self.invoice.lines, pk=self.kwargs["pk"])

    def get_queryset(self) -> QuerySet[Item]:
        self.title = f"{self.invoice.number}: {self.line}"
        return self.line.items.select_related("instrument", "fill__trade")

    def get_hidden_columns(self) -> list[str]:
        return (
            []
            if self.line.kind == Line.Kind.TRADING
            else ["trade", "day", "side", "qty", "currency", "per_euro", "value"]
        )

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Back to the invoice"), self.invoice.get_absolute_url())]


class CreditForm(ReasonForm):
    line = forms.ModelChoiceField[Any](None, label=_("Line"), widget=forms.RadioSelect)
    amount = PriceField(
        label=_("Amount, in euro"),
        decimal_places=2,
        min_value=Decimal("0.01"),
        required=False,
        help_text=_("If empty, all of it."),
    )
    field_order = ["line", "amount"]


class CreditView(InvoiceMixin, ActionView):
    access = BILLING
    form_class = CreditForm
    title = submit_label = _("Issue a credit note")
    done_message = _("The credit note is issued, and the customer is told.")

    def get_caption(self) -> StrOrPromise:
        return f"{self.invoice} · {self.invoice.customer}"

    def get_form(self, form_class: Any = None) -> CreditForm:
        form = CreditForm(**self.get_form_kwargs())
        set_queryset(form, "line", self.invoice.lines.filter(corrects=None))
        return form

    def get_success_url(self) -> str:
        return str(self.success_url or self.invoice.get_absolute_url())

    def perform(self, data: dict[str, Any]) -> None:
        self.success_url = credit_line(**data, actor=self.actor).get_absolute_url()
