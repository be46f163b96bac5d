"""What the records' REST lists share."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import generics, serializers

from portal.accounts.access import SignedInMixin
from portal.templatetags.figures import trim


def day_filter(field: str, lookup: str = "exact", **options: Any) -> django_filters.DateFilter:
    return django_filters.DateFilter(field, lookup, input_formats=["%Y-%m-%d"], **options)


class FigureField(serializers.DecimalField):
    def to_representation(self, value: Any) -> str:
        return f"{trim(value):f}"


class Records(SignedInMixin, generics.GenericAPIView[Any]):
    """`queryset` describes its rows, and `narrow` leaves those that the caller may see."""

    ordering = "-pk"

    def narrow(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        return rows if getattr(self, "swagger_fake_view", False) else self.narrow(rows)
