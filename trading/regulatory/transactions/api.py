from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import generics, serializers

from portal.api.rows import summary
from trading.regulatory.access import FIRMS_AND_STAFF, SUPERVISION, visible
from trading.regulatory.orders.models import CODE_LABELS
from trading.regulatory.orders.views import members_ever
from trading.regulatory.rest import FigureField, Records, day_filter
from trading.regulatory.transactions.models import ReportFile, ReportLine, Transaction
from trading.regulatory.transactions.scope import standings


class ReportLineSerializer(serializers.ModelSerializer[ReportLine]):
    is_cancellation = serializers.SerializerMethodField()
    is_withdrawn = serializers.SerializerMethodField()

    class Meta:
        model = ReportLine
        fields = ["reference", "file", "is_cancellation", "is_withdrawn"]

    def get_is_cancellation(self, line: ReportLine) -> bool:
        return not line.digest

    def get_is_withdrawn(self, line: ReportLine) -> bool:
        return bool(line.file.withdrawal)


class TransactionSerializer(serializers.ModelSerializer[Transaction]):
    id = serializers.IntegerField(source="pk")
    trade = serializers.IntegerField(source="fill.trade_id")
    order = serializers.IntegerField(source="fill.order_id")
    trade_date = serializers.DateField(source="fill.trade.trade_date")
    isin = serializers.CharField(source="fill.trade.instrument_id")
    side = serializers.CharField(source="fill.side")
    qty = serializers.IntegerField(source="fill.trade.qty")
    price = FigureField(20, 6, source="fill.trade.price")
    state = serializers.CharField(help_text="incomplete, ready, reported, cancelled or void.")
    short_sale = serializers.CharField()
    lacks_in_words = serializers.CharField()
    lines = ReportLineSerializer(many=True)

    class Meta:
        model = Transaction
        fields = [
            *("id", "firm", "trade", "order", "trade_date", "isin", "side", "qty", "price", "state", "lacks"),
            *("lacks_in_words", "due_on", *CODE_LABELS, "allocations", "short_sale", "reduces_risk", "lines"),
        ]


class TransactionFilters(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(choices=Transaction.State.choices)
    trade_date = day_filter("fill__trade__trade_date")


class Transactions(Records):
    access = FIRMS_AND_STAFF
    queryset = Transaction.objects.select_related("fill__trade").prefetch_related("lines__file")
    serializer_class = TransactionSerializer
    lookup_field = "pk"

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return visible(rows, self.actor)


@summary("List the transactions that the venue reports, each with what it lacks")
class TransactionsApi(Transactions, generics.ListAPIView[Any]):
    filterset_class = TransactionFilters


@summary("Read a transaction, with its reports and cancellations")
class TransactionApi(Transactions, generics.RetrieveAPIView[Any]):
    pass


class ReportFileSerializer(serializers.ModelSerializer[ReportFile]):
    class Meta:
        model = ReportFile
        fields = ["id", "name", "size", "sha256", "made_at", "new_count", "cancelled_count", "held_count", "withdrawal"]


@summary("List the files of transaction reports")
class FilesApi(Records, generics.ListAPIView[Any]):
    access = SUPERVISION
    queryset = ReportFile.objects.all()
    serializer_class = ReportFileSerializer


class ReportingFirmSerializer(serializers.Serializer[Any]):
    firm = serializers.IntegerField(source="firm.pk")
    name = serializers.CharField(source="firm.name")
    category = serializers.CharField()
    is_outside = serializers.BooleanField(help_text="Whether the venue reports its trades of today.")


@summary("List the members, and whether each is outside MiFIR")
class FirmsApi(Records, generics.ListAPIView[Any]):
    access = SUPERVISION
    queryset = members_ever()
    serializer_class = ReportingFirmSerializer

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        return standings(super().paginate_queryset(queryset) or [])
