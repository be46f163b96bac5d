from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import generics, serializers

from portal.api.rows import summary
from trading.regulatory.access import FIRMS_AND_STAFF, SUPERVISION, visible
from trading.regulatory.orders.models import CODE_LABELS, Gap, OrderExport
from trading.regulatory.rest import Records


class LackingRowSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(help_text="Its sequence number.")
    event = serializers.CharField()
    order = serializers.IntegerField()
    firm = serializers.IntegerField()
    codes = serializers.ListField(child=serializers.CharField())
    lacks = serializers.CharField()


class OrderExportSerializer(serializers.ModelSerializer[OrderExport]):
    isin = serializers.CharField(source="instrument_id", allow_null=True)
    market = serializers.CharField()
    format = serializers.CharField(help_text="csv or xml.")
    state = serializers.CharField(help_text="waiting, ready or refused.")
    problems = LackingRowSerializer(many=True)

    class Meta:
        model = OrderExport
        fields = [
            *("id", "first_day", "last_day", "market", "isin", "firm", "format", "reason", "asked_at", "state"),
            *("percent", "rows", "name", "size", "sha256", "refusal", "problems"),
        ]


class Exports(Records):
    access = SUPERVISION
    queryset = OrderExport.objects.all()
    serializer_class = OrderExportSerializer


@summary("List the exports of order records")
class ExportsApi(Exports, generics.ListAPIView[Any]):
    pass


@summary("Read an export's progress, or the rows that it lacks data for")
class ExportApi(Exports, generics.RetrieveAPIView[Any]):
    pass


class IncompleteOrderSerializer(serializers.ModelSerializer[Gap]):
    missing = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Gap
        fields = ["order", "firm", "is_open", "missing", *CODE_LABELS]


class GapFilters(django_filters.FilterSet):
    is_open = django_filters.BooleanFilter()


@summary("List the orders that were entered without a short code that their records need")
class GapsApi(Records, generics.ListAPIView[Any]):
    access = FIRMS_AND_STAFF
    queryset = Gap.objects.all()
    serializer_class = IncompleteOrderSerializer
    filterset_class = GapFilters

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return visible(rows, self.actor)
