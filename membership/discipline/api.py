"""The routes that read. Those that write are the pages' own, in `urls.py`."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics

from membership.discipline import models
from membership.discipline.board.views import BOARD_READERS
from membership.discipline.lists import APPEAL_READERS, CASE_READERS
from membership.discipline.queries import visible
from membership.discipline.serializers import (
    AppealSerializer,
    ArbitrationSerializer,
    BreachSerializer,
    DisciplinaryProceedingSerializer,
    SeatSerializer,
)
from portal.accounts.access import Access, SignedInMixin


class MatterApiFilters(django_filters.FilterSet):
    market = django_filters.CharFilter()
    state = django_filters.CharFilter("case__state")
    party = django_filters.NumberFilter()


class MatterApi(SignedInMixin, generics.GenericAPIView[Any]):
    related: tuple[str, ...]
    lookup_field, lookup_url_kwarg = "case__reference", "reference"
    ordering = "-id"

    def get_queryset(self) -> QuerySet[Any]:
        model = self.get_serializer_class().Meta.model  # type: ignore[attr-defined]
        rows: QuerySet[Any] = visible(model, self.actor) if self.request.user.is_authenticated else model.objects.none()
        return rows.prefetch_related(*self.related)


def _routes(slug: str, one: str, serializer: Any, access: Access, *related: str) -> list[URLPattern]:
    options, meta = {"serializer_class": serializer, "access": access, "related": related}, serializer.Meta.model._meta

    def view(base: Any, summary: str, **more: Any) -> Any:
        made = type(f"{meta.object_name}{base.__name__}", (MatterApi, base), options | more)
        described: Any = extend_schema_view(get=extend_schema(summary=summary))(made)
        return described.as_view()

    several = view(generics.ListAPIView, f"List the {slug} that you may see", filterset_class=MatterApiFilters)
    return [
        path(f"api/v1/{slug}/", several, name=f"api_{slug}"),
        path(
            f"api/v1/{slug}/<slug:reference>/",
            view(generics.RetrieveAPIView, f"Read one {meta.verbose_name}"),
            name=f"api_{one}",
        ),
    ]


@extend_schema_view(get=extend_schema(summary="List the appointments to the Appeals Board"))
class BoardApi(generics.ListAPIView[Any]):
    access = BOARD_READERS
    serializer_class = SeatSerializer
    queryset = models.Seat.objects.select_related("term", "substitute")
    ordering = "id"


PROPOSALS = "case__decisions__sanction"
urlpatterns = [
    path("api/v1/appeals-board/", BoardApi.as_view(), name="api_appeals_board"),
    *_routes(
        "proceedings",
        "proceeding",
        DisciplinaryProceedingSerializer,
        CASE_READERS,
        *(PROPOSALS, "intended", "imposed", "in_force", "briefs", "hearings", "appeal__case", "notice", "full_notice"),
    ),
    *_routes(
        "appeals",
        "appeal",
        AppealSerializer,
        APPEAL_READERS,
        "proceeding__case",
        "proceeding__imposed",
        "measure",
        "lesser",
    ),
    *_routes("arbitrations", "arbitration", ArbitrationSerializer, CASE_READERS, "appeal__case", "lesser"),
    *_routes("breaches", "breach", BreachSerializer, CASE_READERS, PROPOSALS, "days", "notice"),
]
