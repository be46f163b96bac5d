"""A stored file's page and route. It holds long codes, so each download is audited."""

from typing import Any

from django.db import transaction
from django.http import HttpRequest, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from django.views import View
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from portal.accounts.access import signed_in_user
from portal.audit.actions import record
from trading.regulatory.access import SUPERVISION
from trading.regulatory.files import StoredFile, response_with


@transaction.atomic
def _download(model: type[StoredFile], pk: int, request: HttpRequest) -> StreamingHttpResponse:
    stored = get_object_or_404(model._default_manager.exclude(file=""), pk=pk)
    record("regulatory_file.downloaded", stored, actor=signed_in_user(request), sha256=stored.sha256)
    return response_with(stored, request)


def download_routes(route: str, model: type[StoredFile], name: str, summary: str) -> list[URLPattern]:
    class Page(View):
        access = SUPERVISION

        def get(self, request: HttpRequest, pk: int) -> StreamingHttpResponse:
            return _download(model, pk, request)

    class Api(APIView):
        access = SUPERVISION

        def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
            """A caller that accepts only XML or CSV still gets its errors in JSON."""
            return super().perform_content_negotiation(request, force=True)

        @extend_schema(summary=summary, responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
        def get(self, request: Request, pk: int) -> StreamingHttpResponse:
            return _download(model, pk, request)

    return [path(route, Page.as_view(), name=name), path(f"api/v1/{route}", Api.as_view(), name=f"api_{name}")]
