"""Each route files a report as its page does. Its case takes it from there."""

from typing import Any

from django.db.models import QuerySet
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from membership.firms.api import FirmApiView
from membership.firms.views import FIRM_PAGES, FirmMixin
from membership.reports.models import Report
from membership.reports.views import ReportView
from portal.api.errors import answers_with
from portal.api.forms import bind, described
from portal.casework.queries import cases_for


class ReportSerializer(serializers.ModelSerializer[Report]):
    case = serializers.CharField(source="case.reference")
    state = serializers.CharField(source="case.state")
    kind = serializers.CharField()

    class Meta:
        model = Report
        fields = ["id", "case", "kind", "state", "markets", "rule", "details", "effective_on"]


@extend_schema_view(get=extend_schema(summary="List a firm's notices, breakdowns, resignations and update requests"))
class ReportsApi(FirmMixin, generics.ListAPIView[Report]):
    access = FIRM_PAGES
    serializer_class = ReportSerializer
    ordering = "-id"

    def get_queryset(self) -> QuerySet[Report]:
        if not self.request.user.is_authenticated:
            return Report.objects.none()
        return Report.objects.filter(firm=self.firm, case__in=cases_for(self.actor)).select_related("case")


class FileApi(FirmApiView):
    page: type[ReportView]

    def post(self, request: Request, pk: int) -> Response:
        page = self.page(request=request, kwargs=self.kwargs)
        report = page.file(bind(page.form_class, request.data, firm=self.firm).cleaned_data)
        return Response(ReportSerializer(report).data, 201)


def route_for(slug: str, page: type[ReportView]) -> URLPattern:
    name = page.form_class.__name__.removesuffix("Form")
    body, answers = described(name, page.form_class.base_fields), answers_with(ReportSerializer, creates=True)
    view = type(f"{name}Api", (FileApi,), {"page": page, "access": page.access})
    documented: Any = extend_schema_view(post=extend_schema(summary=page.title, request=body, responses=answers))(view)
    route: URLPattern = path(f"firms/<int:pk>/{slug}/", documented.as_view(), name=f"api_{slug}")
    return route
