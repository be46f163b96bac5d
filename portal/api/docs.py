from functools import cache
from typing import Any

from csp.decorators import csp_update
from django.http import HttpResponse
from django.utils.decorators import method_decorator
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.request import Request

from portal.accounts.access import PUBLIC


@cache
def _schema() -> Any:
    """It takes seconds to work out, and is the same for everyone."""
    return SchemaGenerator().get_schema(request=None, public=True)  # type: ignore[no-untyped-call]


class SchemaView(SpectacularAPIView):
    access = PUBLIC

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        renderer: Any = type(request.accepted_renderer)
        return HttpResponse(_rendered(renderer), content_type=f"{renderer.media_type}; charset=utf-8")


@cache
def _rendered(renderer: Any) -> Any:
    return renderer().render(_schema(), "", {})


@method_decorator(csp_update({"style-src": ["'self'", "'unsafe-inline'"]}), name="dispatch")
class DocsView(SpectacularSwaggerSplitView):
    """The split view serves its script as a file, which the content security policy requires."""

    access = PUBLIC
    url_name = "api_schema"
