from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from instruments.lists.cells import LARGEST_QUANTITY
from portal.api.errors import answers_with
from portal.api.parsing import StrictSerializer
from portal.api.rows import summary
from trading.orders.serializers import SHORT_CODE
from trading.regulatory.access import FIRMS, FIRMS_AND_STAFF, SUPERVISION, visible
from trading.regulatory.positions import queries
from trading.regulatory.positions.actions import file_positions
from trading.regulatory.positions.importer import Holding
from trading.regulatory.positions.models import Position, PositionReport
from trading.regulatory.rest import FigureField, Records, day_filter


class PositionSerializer(StrictSerializer):
    isin = serializers.CharField(source="instrument_id", max_length=12)
    client_code = serializers.IntegerField(help_text="Left out for the firm's own position.", **SHORT_CODE)
    qty = serializers.IntegerField(
        min_value=-LARGEST_QUANTITY, max_value=LARGEST_QUANTITY, help_text="Below 0 if short."
    )
    reduces_risk = serializers.BooleanField(required=False)


class PositionFilingSerializer(StrictSerializer):
    day = serializers.DateField(input_formats=["%Y-%m-%d"])
    positions = PositionSerializer(many=True, help_text="The whole report. An empty list says that there are none.")


class PositionReportSerializer(serializers.ModelSerializer[PositionReport]):
    status = serializers.CharField(help_text="due, overdue, filed or late.")
    positions = PositionSerializer(source="current", many=True)

    class Meta:
        model = PositionReport
        fields = ["id", "firm", "day", "due_on", "status", "version", "filed_at", "positions"]


class ReportFilters(django_filters.FilterSet):
    day = day_filter("day")
    status = django_filters.ChoiceFilter(choices=queries.STATUSES, method=queries.with_status)


@summary("List the reports of commodity positions, both filed and owed")
class ReportsApi(Records, generics.ListAPIView[Any]):
    access, write_access = FIRMS_AND_STAFF, FIRMS
    queryset = PositionReport.objects.prefetch_related(
        Prefetch("positions", Position.objects.filter(is_current=True), "current")
    )
    serializer_class = PositionReportSerializer
    filterset_class = ReportFilters

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return visible(rows, self.actor)

    @extend_schema(
        summary="File or correct a day's positions",
        request=PositionFilingSerializer,
        responses=answers_with(PositionReportSerializer),
    )
    def post(self, request: Request) -> Response:
        body = PositionFilingSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        day, rows = body.validated_data["day"], body.validated_data["positions"]
        holdings = [Holding(day, row.pop("instrument_id").upper(), **row) for row in rows]
        report = file_positions(day, holdings, actor=self.actor)
        return Response(PositionReportSerializer(self.get_queryset().get(pk=report.pk)).data)


class PositionTotalSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    isin = serializers.CharField()
    underlying = serializers.CharField()
    firms = serializers.IntegerField()
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    net = serializers.IntegerField()
    of_clients = serializers.IntegerField()
    in_underlying = FigureField(30, 6, allow_null=True)
    missing = serializers.IntegerField(help_text="That day's reports that are owed and not filed.")


class TotalFilters(django_filters.FilterSet):
    day = day_filter("report__day", required=True)


@summary("List one day's total positions, by instrument")
class TotalsApi(Records, generics.ListAPIView[Any]):
    access = SUPERVISION
    queryset = queries.totals()
    serializer_class = PositionTotalSerializer
    filterset_class = TotalFilters
    ordering, position = "isin", r"[0-9A-Z]{12}"
