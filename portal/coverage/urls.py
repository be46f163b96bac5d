from django.urls import path

from portal.coverage.api import CoverageApi
from portal.coverage.views import CoverageView

urlpatterns = [
    path("coverage/", CoverageView.as_view(), name="coverage"),
    path("api/v1/coverage/", CoverageApi.as_view(), name="api_coverage"),
]
