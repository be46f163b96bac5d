from django.urls import path

from portal.api.pages import page_and_route
from portal.rates.views import LoadView, RatesApi, RatesView

urlpatterns = [
    path("rates/", RatesView.as_view(), name="rates"),
    path("api/v1/rates/", RatesApi.as_view(), name="api_rates"),
    *page_and_route("rates/load/", LoadView, "rates_load"),
]
