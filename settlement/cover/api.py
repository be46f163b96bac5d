from typing import Any

from django.db.models import QuerySet
from rest_framework import generics, serializers

from portal.api.rows import Rows, summary
from settlement.cover.models import CoverDeclaration, CoverDuty
from settlement.cover.queries import duties_for, with_totals
from settlement.cover.views import READERS


class CoverDeclarationSerializer(serializers.ModelSerializer[CoverDeclaration]):
    class Meta:
        model = CoverDeclaration
        fields = ["qty", "source", "details", "declared_at"]


class CoverDutySerializer(serializers.ModelSerializer[CoverDuty]):
    isin = serializers.CharField(source="instrument_id")
    sold_qty = serializers.IntegerField()
    covered_qty = serializers.IntegerField()
    declarations = CoverDeclarationSerializer(many=True)

    class Meta:
        model = CoverDuty
        fields = ["id", "firm", "isin", "rule", "began_at", "ended_at", "sold_qty", "covered_qty", "declarations"]


@summary("List the fails during which sales need cover")
class DutiesApi(Rows, generics.ListAPIView[Any]):
    access = READERS
    serializer_class = CoverDutySerializer

    def rows(self) -> QuerySet[Any]:
        return with_totals(duties_for(self.actor)).prefetch_related("declarations")
