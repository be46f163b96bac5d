from django.urls import path

from portal.api.pages import page_and_route
from trading.conformance import api, views

TESTS = "conformance-tests"

urlpatterns = [
    path(f"{TESTS}/", views.TestsView.as_view(), name="conformance_tests"),
    *page_and_route(f"{TESTS}/new/", views.StartView, "conformance_start"),
    path(f"{TESTS}/<int:pk>/", views.TestView.as_view(), name="conformance_test"),
    path(f"{TESTS}/<int:pk>/certificate/", views.CertificateView.as_view(), name="conformance_certificate"),
    path(f"api/v1/{TESTS}/", api.TestsApi.as_view(), name="api_conformance_tests"),
    path(f"api/v1/{TESTS}/<int:pk>/", api.TestApi.as_view(), name="api_conformance_test"),
]
