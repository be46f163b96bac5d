"""The same four routes for each kind of record, checked by the same form as its pages."""

from typing import Any

import django_filters
from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from membership.firms.api import FirmApiView
from membership.records import actions
from membership.records.forms import EndForm
from membership.records.kinds import Kind
from membership.records.models import Record
from portal import clock
from portal.accounts.access import only, signed_in_user
from portal.api.errors import answers_with
from portal.api.forms import bind, described

COMMON = ("since", "until", "end_reason", "state", "replaces", "case", "recorded_at")


class RecordSerializer(serializers.ModelSerializer[Any]):
    kind_of_record: Kind[Any]
    case = serializers.CharField(source="case.reference", allow_null=True)

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        """Choices are plain text here, so that kinds which share a field's name need no name for each set."""
        field_class, options = super().build_standard_field(field_name, model_field)
        return (serializers.CharField, {}) if "choices" in options else (field_class, options)

    def to_representation(self, record: Record) -> dict[str, Any]:
        withheld = self.kind_of_record.withheld(record, signed_in_user(self.context["request"]))
        return super().to_representation(record) | dict.fromkeys(withheld)


class RecordFilters(django_filters.FilterSet):
    on = django_filters.DateFilter(method="on_day", input_formats=["%Y-%m-%d"], help_text="Those in force on a day.")
    history = django_filters.BooleanFilter(method="with_history", help_text="Also those that have ended.")

    def on_day(self, records: Any, name: str, day: Any) -> Any:
        return records.on(day)

    def with_history(self, records: Any, name: str, wanted: bool) -> Any:
        return records

    def filter_queryset(self, records: Any) -> Any:
        is_plain = not (self.form.cleaned_data["on"] or self.form.cleaned_data["history"])
        return super().filter_queryset(records.standing(clock.today()) if is_plain else records)


class RecordApiBase(FirmApiView):
    kind: Kind[Any]
    lookup_url_kwarg = "id"
    ordering = "id"

    def get_queryset(self) -> QuerySet[Any]:
        is_real = self.request.user.is_authenticated
        return self.kind.of(self.firm).select_related("case") if is_real else self.kind.model.objects.none()

    def readable(self) -> Record:
        record: Record = self.get_object()
        if self.kind.withheld(record, self.actor):
            raise PermissionDenied
        return record

    def add(self, previous: Record | None) -> Response:
        form = bind(self.kind.form_class, self.request.data, firm=self.firm, previous=previous, fixed=self.kind.fixed)
        return Response(self.get_serializer(actions.add_records(form.records(), actor=self.actor)[0]).data, 201)


class RecordsApi(RecordApiBase, generics.ListAPIView[Any]):
    filterset_class = RecordFilters

    def post(self, request: Request, pk: int) -> Response:
        return self.add(None)


class RecordApi(RecordApiBase, generics.RetrieveAPIView[Any]):
    def patch(self, request: Request, pk: int, id: int) -> Response:
        return self.add(self.readable())

    def delete(self, request: Request, pk: int, id: int) -> Response:
        record = self.readable()
        actions.end_record(record, **bind(EndForm, request.data).cleaned_data, actor=self.actor)
        return Response(self.get_serializer(record).data)


def routes_of(kind: Kind[Any]) -> list[URLPattern]:
    name = kind.model.__name__
    meta = type("Meta", (), {"model": kind.model, "fields": ["id", *kind.columns, *kind.details, *COMMON]})
    serializer = type(f"{name}Serializer", (RecordSerializer,), {"Meta": meta, "kind_of_record": kind})
    shared = {
        "kind": kind,
        "serializer_class": serializer,
        "access": only(*kind.readers),
        "write_access": only(*kind.writers),
    }
    fields: dict[str, forms.Field] = kind.form_class.base_fields
    body, answers = described(f"New{name}", fields), answers_with(serializer, creates=True)

    def schema(summary: Any, **options: Any) -> Any:
        return extend_schema(summary=summary, tags=["records"], **options)

    several: Any = extend_schema_view(
        get=schema(kind.title),
        post=schema(kind.add_label, description=kind.introduction, request=body, responses=answers),
    )(type(f"{name}ListApi", (RecordsApi,), shared))
    one: Any = extend_schema_view(
        get=schema("Read one"),
        patch=schema("Record its next version", request=body, responses=answers),
        delete=schema(
            "End it: today, or from the `until` of the body, with its `reason`", responses=answers_with(serializer)
        ),
    )(type(f"{name}Api", (RecordApi,), shared))
    return [
        path(f"firms/<int:pk>/{kind.slug}/", several.as_view(), name=f"api_{kind.slug}"),
        path(f"firms/<int:pk>/{kind.slug}/<int:id>/", one.as_view(), name=f"api_{kind.slug}_record"),
    ]
