"""The base of a route that only reads."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics

from portal.accounts.access import SignedInMixin


def summary(text: str) -> Any:
    return extend_schema_view(get=extend_schema(summary=text))


class Rows(SignedInMixin, generics.GenericAPIView[Any]):
    ordering = "-id"
    serializer_class: Any

    def rows(self) -> QuerySet[Any]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        is_described = getattr(self, "swagger_fake_view", False)
        return self.serializer_class.Meta.model.objects.none() if is_described else self.rows()
