import io
from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin
from portal.files.letters import Block, as_pdf
from portal.tables.columns import DayColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Table
from settlement.access import BACK_OFFICE, FIRMS_AND_STAFF, WITH_AGENTS
from settlement.balances.netting import keys_of
from settlement.balances.queries import balances_for, fills_of, viewpoint
from settlement.balances.views import BalanceMixin
from settlement.contracts.confirming import contract_of
from settlement.contracts.models import TO_SETTLE, Contract
from settlement.contracts.queries import sides_for, visible_sides, with_parties
from settlement.contracts.wording import confirmation_of
from trading.orders.models import Fill, Trade
from trading.orders.views import FillFilters, FirmListView


class ContractTable(Table):
    trade_id = tables.Column(_("Trade"), linkify=("contract", [tables.A("trade_id")]))
    trade_date = DayColumn(verbose_name=_("Trade date"), accessor="trade__trade_date")
    settlement_date = DayColumn(verbose_name=_("Settles"), accessor="trade__settlement_date")
    firm = PartyColumn(_("Firm"), "firm")
    side = tables.Column(_("Side"))
    qty = QuantityColumn(_("Quantity"), accessor="trade__qty")
    symbol = tables.Column(_("Symbol"), accessor="trade__instrument__symbol")
    isin = tables.Column(_("ISIN"), accessor="trade__instrument_id")
    price = PriceColumn(_("Price"), accessor="trade__price")
    amount = PriceColumn(_("Amount to settle"), accessor="trade__contract__amount")
    currency = tables.Column(_("Currency"), accessor="trade__instrument__currency")
    party = tables.Column(_("Counterparty"), attrs={"td": {"class": "nowrap"}})


class ContractFilters(FillFilters):
    search_fields = [*FillFilters.search_fields, "party"]
    settles = DayFilter("trade__settlement_date", label=_("Settlement date"))


class ContractsView(FirmListView):
    access = FIRMS_AND_STAFF
    title = _("Contracts to settle")
    introduction: StrOrPromise = _("Each opens into its confirmation. A new one has its amount here within a minute.")
    empty_text = _("When an order trades, the contract appears here.")
    table_class = ContractTable
    filters_class = ContractFilters

    def get_queryset(self) -> QuerySet[Fill]:
        return with_parties(sides_for(self.actor).filter(TO_SETTLE))

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Reconcile our own file"), reverse("reconcile"))] if BACK_OFFICE.admits(self.actor) else []


class BalanceContractsView(BalanceMixin, ContractsView):
    access = WITH_AGENTS
    introduction = ""

    def get_queryset(self) -> QuerySet[Fill]:
        self.title = _("Contracts in %(balance)s") % {"balance": self.balance}  # type: ignore[assignment]
        return with_parties(fills_of(self.balance, viewpoint(self.balance, self.actor)).filter(TO_SETTLE))

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Back to the balance"), self.balance.get_absolute_url())]


class ContractMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def found(self) -> tuple[Contract, list[Fill]]:
        contract = contract_of(get_object_or_404(Trade, pk=self.kwargs["pk"]))
        if contract is None or not (sides := visible_sides(contract, self.actor)):
            raise Http404
        return contract, sides

    def get_title(self) -> str:
        return _("Confirmation of trade %(number)d") % {"number": self.found[0].pk}


class ContractView(ContractMixin, TemplateView):
    access = WITH_AGENTS
    template_name = "settlement/contract.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        contract, sides = self.found
        return {
            "title": self.get_title(),
            "contract": contract,
            "sides": [confirmation_of(contract, each) for each in sides],
            "balances": balances_for(self.actor).filter(key__in=keys_of(contract)),
        }


class ConfirmationFileView(ContractMixin, View):
    access = WITH_AGENTS

    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        contract, sides = self.found
        blocks: list[Block] = [fact for each in sides for fact in confirmation_of(contract, each)]
        pdf = as_pdf(f"confirmation-{pk}", self.get_title(), blocks)
        return FileResponse(io.BytesIO(pdf.content), as_attachment=True, filename=pdf.name)
