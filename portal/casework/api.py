from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.access import SIGNED_IN, SignedInMixin, signed_in_user
from portal.api.errors import answers_with
from portal.api.parsing import StrictSerializer
from portal.casework.actions import take_step
from portal.casework.models import Case
from portal.casework.queries import cases_for, steps_for
from portal.casework.views import plain_step


class CaseSerializer(serializers.ModelSerializer[Case]):
    kind = serializers.CharField()
    steps = serializers.SerializerMethodField()

    class Meta:
        model = Case
        fields = ["reference", "kind", "title", "state", "deadline", "deadline_rule", "opened_at", "closed_at", "steps"]

    def get_steps(self, case: Case) -> list[str]:
        """Those that the caller can take here. The rest need their pages."""
        return [
            name for name, step in steps_for(case, signed_in_user(self.context["request"])).items() if not step.url_name
        ]


class NoteSerializer(StrictSerializer):
    note = serializers.CharField(max_length=4000, default="", allow_blank=True)


class CaseFilters(django_filters.FilterSet):
    kind = django_filters.CharFilter()
    state = django_filters.CharFilter()


class CaseApiBase(SignedInMixin, generics.GenericAPIView[Any]):
    access = write_access = SIGNED_IN
    serializer_class = CaseSerializer
    lookup_field = "reference"
    ordering = "-id"

    def get_queryset(self) -> QuerySet[Case]:
        return cases_for(self.actor) if self.request.user.is_authenticated else Case.objects.none()


@extend_schema_view(get=extend_schema(summary="List the cases that you may see"))
class CasesApi(CaseApiBase, generics.ListAPIView[Case]):
    filterset_class = CaseFilters


@extend_schema_view(get=extend_schema(summary="Read a case"))
class CaseApi(CaseApiBase, generics.RetrieveAPIView[Case]):
    pass


class StepApi(CaseApiBase):
    @extend_schema(summary="Take one of a case's steps", request=NoteSerializer, responses=answers_with(CaseSerializer))
    def post(self, request: Request, reference: str, step: str) -> Response:
        case = self.get_object()
        plain_step(case, step, self.actor)
        body = NoteSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        take_step(case, step, note=body.validated_data["note"], actor=self.actor)
        return Response(self.get_serializer(case).data)
