"""What can be read over REST. Each action has the route of its page."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import generics

from portal.api.pagination import NewestFirst
from portal.api.rows import Rows, summary
from portal.casework.queries import cases_for
from settlement import serializers
from settlement.access import FIRMS_AND_STAFF, WITH_AGENTS
from settlement.balances.models import STATUSES
from settlement.balances.queries import balances_for, fills_of, viewpoint, with_status
from settlement.contracts.models import TO_SETTLE
from settlement.contracts.queries import sides_for, with_parties
from settlement.fees.queries import invoices_for
from settlement.fees.views import READERS
from settlement.messages.queries import messages_for
from settlement.models import Line, Procedure
from settlement.procedures.agents import possible_agents
from settlement.reconciling.views import ReconciliationView, reconciliations_for

DAY = {"input_formats": ["%Y-%m-%d"]}


class ContractFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("trade__instrument_id")
    trade_date = django_filters.DateFilter("trade__trade_date", **DAY)
    settlement_date = django_filters.DateFilter("trade__settlement_date", **DAY)


@summary("List your side of each confirmed contract")
class ContractsApi(Rows, generics.ListAPIView[Any]):
    access = FIRMS_AND_STAFF
    serializer_class = serializers.ContractSerializer
    filterset_class = ContractFilters
    pagination_class, moment = NewestFirst, "executed_at"

    def rows(self) -> QuerySet[Any]:
        return with_parties(sides_for(self.actor).filter(TO_SETTLE, trade__contract__isnull=False))


@summary("List the contracts in a balance")
class BalanceContractsApi(ContractsApi):
    access = WITH_AGENTS

    def rows(self) -> QuerySet[Any]:
        balance = get_object_or_404(balances_for(self.actor), pk=self.kwargs["pk"])
        return with_parties(fills_of(balance, viewpoint(balance, self.actor)).filter(TO_SETTLE))


class BalanceFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter()
    kind = django_filters.CharFilter()
    market = django_filters.CharFilter("terms__market")
    settlement_date = django_filters.DateFilter(**DAY)
    status = django_filters.ChoiceFilter(
        choices=list(STATUSES.items()), method=lambda rows, name, value: with_status(rows, value)
    )


class BalanceRows(Rows):
    access = WITH_AGENTS

    def rows(self) -> QuerySet[Any]:
        return balances_for(self.actor).prefetch_related("procedures__case")


@summary("List balances, each with its next step")
class BalancesApi(BalanceRows, generics.ListAPIView[Any]):
    serializer_class = serializers.BalanceSerializer
    filterset_class = BalanceFilters


@summary("Read a balance, with its instructions and what can be claimed")
class BalanceApi(BalanceRows, generics.RetrieveAPIView[Any]):
    serializer_class = serializers.WholeBalanceSerializer


@summary("List the firms that can be named as agent")
class AgentsApi(Rows, generics.ListAPIView[Any]):
    access = FIRMS_AND_STAFF
    serializer_class = serializers.AgentSerializer

    def rows(self) -> QuerySet[Any]:
        return possible_agents()


class ProcedureRows(Rows):
    access = FIRMS_AND_STAFF
    serializer_class = serializers.ProcedureSerializer
    lookup_field, lookup_url_kwarg = "case__reference", "reference"

    def rows(self) -> QuerySet[Any]:
        return Procedure.objects.filter(case__in=cases_for(self.actor)).select_related(
            "case", "balance", "buyer", "seller"
        )


@summary("List buy-ins and sell-outs")
class ProceduresApi(ProcedureRows, generics.ListAPIView[Any]):
    pass


@summary("Read a buy-in or a sell-out")
class ProcedureApi(ProcedureRows, generics.RetrieveAPIView[Any]):
    pass


class MessageFilters(django_filters.FilterSet):
    kind = django_filters.CharFilter()
    status = django_filters.CharFilter()
    reference = django_filters.CharFilter()


@summary("List the messages to and from the depository, oldest first")
class MessagesApi(Rows, generics.ListAPIView[Any]):
    access = WITH_AGENTS
    serializer_class = serializers.MessageSerializer
    filterset_class = MessageFilters
    ordering = "id"

    def rows(self) -> QuerySet[Any]:
        return messages_for(self.actor)


@summary("List the differences that a reconciliation found")
class BreaksApi(Rows, generics.ListAPIView[Any]):
    access = ReconciliationView.access
    serializer_class = serializers.BreakSerializer
    ordering = "id"

    def rows(self) -> QuerySet[Any]:
        return get_object_or_404(reconciliations_for(self.actor), pk=self.kwargs["pk"]).breaks.all()


class InvoiceRows(Rows):
    access = READERS
    serializer_class = serializers.InvoiceSerializer
    lookup_field = "number"

    def rows(self) -> QuerySet[Any]:
        return invoices_for(self.actor).prefetch_related("lines")


@summary("List invoices and credit notes")
class InvoicesApi(InvoiceRows, generics.ListAPIView[Any]):
    pass


@summary("Read an invoice or a credit note")
class InvoiceApi(InvoiceRows, generics.RetrieveAPIView[Any]):
    pass


@summary("List the contracts or instruments behind a line")
class ItemsApi(Rows, generics.ListAPIView[Any]):
    access = READERS
    serializer_class = serializers.ItemSerializer
    ordering = "id"

    def rows(self) -> QuerySet[Any]:
        invoices = invoices_for(self.actor).filter(number=self.kwargs["number"])
        return get_object_or_404(Line, invoice__in=invoices, pk=self.kwargs["pk"]).items.select_related("fill")
