from typing import Any

import django_filters
from django.db import models
from rest_framework import generics, serializers

from portal.accounts.access import PUBLIC
from portal.api.rows import summary
from portal.rulebook.markets import market_choices
from trading.regulatory.quality.models import BOOK_FIGURES, FIGURES, PRICE_FIGURES, Quality, QualityPoint
from trading.regulatory.rest import FigureField, Records, day_filter

FIELDS = {**serializers.ModelSerializer.serializer_field_mapping, models.DecimalField: FigureField}


class QualityPointSerializer(serializers.ModelSerializer[QualityPoint]):
    serializer_field_mapping = FIELDS

    class Meta:
        model = QualityPoint
        fields = ["at", *PRICE_FIGURES, *BOOK_FIGURES]


class QualitySerializer(serializers.ModelSerializer[Quality]):
    serializer_field_mapping = FIELDS
    isin = serializers.CharField(source="instrument_id")
    name = serializers.CharField(source="instrument.name")
    cfi = serializers.CharField(source="instrument.cfi")
    currency = serializers.CharField(source="instrument.currency")
    market = serializers.CharField(source="instrument.market")
    mic = serializers.CharField(source="instrument.rules.mic")
    times = QualityPointSerializer(source="points", many=True)

    class Meta:
        model = Quality
        fields = ["day", "isin", "name", "cfi", "currency", "market", "mic", *FIGURES, "times"]


class QualityFilters(django_filters.FilterSet):
    isin = django_filters.CharFilter("instrument_id")
    market = django_filters.ChoiceFilter("instrument__market", choices=market_choices)
    first_day = day_filter("day", "gte")
    last_day = day_filter("day", "lte")


@summary("List each instrument's execution quality, by day")
class QualityApi(Records, generics.ListAPIView[Any]):
    access = PUBLIC
    queryset = Quality.objects.select_related("instrument").prefetch_related("points")
    serializer_class = QualitySerializer
    filterset_class = QualityFilters
    position = r"[0-9A-Z-]{1,30}"
