"""The transactions that the venue reports, and the pages on which their firms supply what is missing."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Count, F, Func, QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from membership.codes.models import Capacity
from portal.accounts.access import SignedInMixin
from portal.accounts.models import User
from portal.tables.columns import BadgeColumn, DayColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView
from portal.web.facts import facts_of
from portal.web.forms import drop_fields
from trading.regulatory.access import FIRMS, FIRMS_AND_STAFF, visible
from trading.regulatory.orders.models import CODE_LABELS
from trading.regulatory.transactions import supplying
from trading.regulatory.transactions.drafts import is_on_commodity, needs_short_sale_flag
from trading.regulatory.transactions.forms import CountryForm, DetailsForm, ManyFlagsForm, PersonForm
from trading.regulatory.transactions.models import ABOUT_PEOPLE, NOT_THE_FIRMS, Transaction, lack_in_words
from trading.regulatory.transactions.scope import Scope

MOST_LACKS_SHOWN = 12
SHARED_PAGES = {"country": "reporting_country", "short_sale": "transaction_flags", "reduces_risk": "transaction_flags"}


def transactions_for(viewer: User) -> QuerySet[Transaction]:
    return visible(Transaction.objects.select_related("firm", "fill__trade__instrument", "fill__order"), viewer)


def shared_page(lack: str) -> str:
    """The page that supplies it for many transactions at once, if there is one."""
    name, _colon, code = lack.partition(":")
    if name in ABOUT_PEOPLE:
        return reverse("natural_person", query={"short_code": code})
    return reverse(SHARED_PAGES[name]) if name in SHARED_PAGES else ""


class TransactionTable(Table):
    trade = tables.Column(_("Trade"), accessor="fill__trade_id", linkify=lambda record: record.get_absolute_url())
    trade_date = DayColumn(verbose_name=_("Trade date"), accessor="fill__trade__trade_date")
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Instrument"), accessor="fill__trade__instrument__symbol")
    side = tables.Column(_("Side"), accessor="fill__side")
    qty = QuantityColumn(_("Quantity"), accessor="fill__trade__qty")
    price = PriceColumn(_("Price"), accessor="fill__trade__price")
    state = BadgeColumn(_("Status"))
    lacks_in_words = tables.Column(_("Lacks"), orderable=False)
    due_on = DayColumn(verbose_name=_("Due"))


class TransactionFilters(Filters):
    search_fields = [
        "fill__trade__id",
        "firm__name",
        "fill__trade__instrument__symbol",
        "fill__trade__instrument__isin",
    ]
    state = django_filters.ChoiceFilter(label=_("Status"), choices=Transaction.State.choices)
    day = DayFilter("fill__trade__trade_date", label=_("Trade date"))


class TransactionsView(SignedInMixin, ListView):
    access = FIRMS_AND_STAFF
    template_name = "regulatory/transactions.html"
    title = _("Transaction reports")
    introduction = _(
        "The venue reports the transactions of firms outside MiFIR. One that lacks data is held back until its firm "
        "supplies it. A cancellation or a correction follows by itself."
    )
    empty_text = _("A trade appears here within a minute, if the venue reports for its firm.")
    table_class = TransactionTable
    filters_class = TransactionFilters

    def get_queryset(self) -> QuerySet[Transaction]:
        return transactions_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        staff = [
            (_("Generate a file"), "report_file_new"),
            (_("Files"), "report_files"),
            (_("Who reports"), "reporting_firms"),
            (_("Submitting entity"), "submitter"),
        ]
        firms = [(PersonView.title, "natural_person"), (CountryView.title, "reporting_country")]
        return [(label, reverse(name)) for label, name in (staff if self.actor.is_staff else firms)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        own = Transaction.objects.filter(firm=self.actor.organisation_id or 0, state=Transaction.State.INCOMPLETE)
        counted = own.annotate(lack=Func(F("lacks"), function="unnest")).values_list("lack").annotate(count=Count("pk"))
        each_one = reverse("transactions", query={"state": Transaction.State.INCOMPLETE})
        lacks = [
            (lack_in_words(lack), count, shared_page(lack) or each_one)
            for lack, count in counted.order_by("-count", "lack")[:MOST_LACKS_SHOWN]
            if lack != NOT_THE_FIRMS
        ]
        return super().get_context_data(**kwargs) | {"lacks": lacks}


class TransactionMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def transaction(self) -> Transaction:
        return get_object_or_404(transactions_for(self.actor), pk=self.kwargs["pk"])


class TransactionView(TransactionMixin, TemplateView):
    access = FIRMS_AND_STAFF
    template_name = "regulatory/transaction.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        each, may_supply = self.transaction, FIRMS.admits(self.actor)
        own_page = reverse("transaction_supply", args=[each.pk])
        pages = {
            lack: shared_page(lack) if lack.partition(":")[0] in (*ABOUT_PEOPLE, "country") else own_page
            for lack in each.lacks
        }
        shares = ", ".join(f"{code}={qty}" for code, qty in each.allocations)
        return {
            "title": each,
            "transaction": each,
            "may_supply": may_supply,
            "lacks": [
                (lack_in_words(lack), may_supply and lack != NOT_THE_FIRMS and pages[lack]) for lack in each.lacks
            ],
            "facts": [
                *facts_of(each.fill.trade, "instrument", "executed_at", "qty", "price", "kind"),
                *facts_of(each.fill.order, "capacity"),
                *((str(CODE_LABELS[name]), code) for name in CODE_LABELS if (code := _code_of(each, name))),
                *([(_("Clients' shares"), shares)] if shares else []),
                *facts_of(each, "short_sale", "reduces_risk", "country"),
            ],
            "lines": each.lines.select_related("file"),
        }


def _code_of(transaction: Transaction, name: str) -> str:
    codes = (getattr(each, name) for each in (transaction, transaction.fill.order))
    return next((str(code) for code in codes if code is not None), "")


class SupplyView(TransactionMixin, ActionView):
    access = FIRMS
    form_class = DetailsForm
    title = _("Supply a transaction's data")
    done_message = _("It is saved.")

    def get_caption(self) -> StrOrPromise:
        return f"{self.transaction} · {self.transaction.fill.trade.instrument.symbol}"

    def get_explanation(self) -> list[StrOrPromise]:
        lacks = [_("It lacks: %(lacks)s.") % {"lacks": self.transaction.lacks_in_words}] * bool(self.transaction.lacks)
        return [*lacks, _("If it has been reported, a change cancels that report and makes a new one.")]

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.transaction, name) for name in DetailsForm.base_fields}

    def get_form(self, form_class: Any = None) -> forms.Form:
        form: forms.Form = super().get_form(form_class)
        fill = self.transaction.fill
        applies = {
            "short_sale": needs_short_sale_flag(self.transaction),
            "reduces_risk": is_on_commodity(fill.trade.instrument),
            **dict.fromkeys(("client_code", "allocations"), fill.order.capacity != Capacity.OWN_ACCOUNT),
        }
        drop_fields(form, *(name for name, does in applies.items() if not does))
        return form

    def get_success_url(self) -> str:
        return self.transaction.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> None:
        supplying.supply_details(self.transaction, data, actor=self.actor)


class FirmActionView(ActionView):
    access = FIRMS
    done_message: StrOrPromise = _("It is saved.")
    success_url = reverse_lazy("transactions")

    def get_caption(self) -> StrOrPromise:
        return TransactionsView.title


class FlagsView(FirmActionView):
    form_class = ManyFlagsForm
    title = _("Flag transactions")
    submit_label = _("Flag them")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("A flag goes to every transaction that lacks it, unless you narrow them. Flag any exception first.")]

    def perform(self, data: dict[str, Any]) -> None:
        scope = {name: data.pop(name) for name in ("day", "instrument")}
        count = supplying.flag_many(data, **scope, actor=self.actor)
        self.done_message, self.made = _("Transactions flagged: %(count)d.") % {"count": count}, {"count": count}


class PersonView(FirmActionView):
    form_class = PersonForm
    title = _("Describe a person")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "This is personal data, so it is not shown again, and leaves the venue only in a report. "
                "What you leave empty stays as it was. A change corrects the reports that name this person."
            )
        ]

    def get_initial(self) -> dict[str, Any]:
        return {"short_code": self.request.GET.get("short_code")}

    def perform(self, data: dict[str, Any]) -> None:
        supplying.describe_person(data.pop("short_code"), data, actor=self.actor)


class CountryView(FirmActionView):
    form_class = CountryForm
    title = _("Country of the head office")

    def get_initial(self) -> dict[str, Any]:
        return {"country": Scope().country_of(self.actor.organisation_id or 0)}

    def perform(self, data: dict[str, Any]) -> None:
        supplying.set_country(**data, actor=self.actor)
