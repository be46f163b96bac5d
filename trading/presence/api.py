from typing import Any

import django_filters
from django.db.models import CharField, QuerySet, Value
from django.db.models.functions import Concat
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from portal.accounts.access import SignedInMixin
from trading.presence.models import Presence
from trading.presence.monitor import WATCHERS
from trading.presence.queries import by_month, presence_for
from trading.presence.reports import MonthFilters

PERCENT: dict[str, Any] = {"max_digits": None, "decimal_places": 2}


class DaySerializer(serializers.Serializer[Presence]):
    day = serializers.DateField()
    firm = serializers.CharField(source="firm.lei")
    isin = serializers.CharField(source="instrument_id")
    role = serializers.CharField()
    state = serializers.CharField()
    met_us = serializers.IntegerField(source="time_met_us")
    missed_us = serializers.IntegerField(source="time_missed_us")
    slack_us = serializers.IntegerField(help_text="How much more time can be missed. Below zero, the day is lost.")
    presence = serializers.DecimalField(source="percent", allow_null=True, **PERCENT)
    target = serializers.DecimalField(**PERCENT)
    is_met = serializers.BooleanField(allow_null=True)
    most_spread = serializers.DecimalField(**PERCENT)
    least_qty = serializers.IntegerField()
    is_reduced = serializers.BooleanField()


class MonthSerializer(serializers.Serializer[Any]):
    month = serializers.DateField(format="%Y-%m")
    firm = serializers.CharField(source="lei")
    isin = serializers.CharField()
    role = serializers.CharField()
    days = serializers.IntegerField()
    days_met = serializers.IntegerField()
    met_us = serializers.IntegerField(source="month_met_us")
    missed_us = serializers.IntegerField(source="month_missed_us")
    presence = serializers.DecimalField(source="month_percent", **PERCENT)


class PresenceDayFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("instrument_id")
    day = django_filters.DateFilter(input_formats=["%Y-%m-%d"])


@extend_schema_view(get=extend_schema(summary="List quoting presence by day, up to this moment"))
class DaysApi(SignedInMixin, generics.ListAPIView[Any]):
    access = WATCHERS
    serializer_class: Any = DaySerializer
    filterset_class: Any = PresenceDayFilters
    ordering = "id"
    position = r"[\w/-]{1,120}"

    def get_queryset(self) -> QuerySet[Any]:
        return presence_for(self.actor) if self.request.user.is_authenticated else Presence.objects.none()


@extend_schema_view(get=extend_schema(summary="List quoting presence by month"))
class MonthsApi(DaysApi):
    serializer_class = MonthSerializer
    filterset_class = MonthFilters
    ordering = "key"

    def filter_queryset(self, queryset: Any) -> Any:
        key = Concat("month", Value("/"), "lei", "isin", "role", output_field=CharField())
        return by_month(super().filter_queryset(queryset)).annotate(key=key)
