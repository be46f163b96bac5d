from csp.decorators import csp_update
from django.utils.decorators import method_decorator
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from portal.accounts.access import PUBLIC


class SchemaView(SpectacularAPIView):
    access = PUBLIC


@method_decorator(csp_update({"style-src": ["'self'", "'unsafe-inline'"]}), name="dispatch")
class DocsView(SpectacularSwaggerSplitView):
    """The split view serves its script as a file, which the content security policy requires."""

    access = PUBLIC
    url_name = "api_schema"
