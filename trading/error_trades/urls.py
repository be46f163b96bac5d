from django.urls import path

from portal.api.pages import page_and_route
from trading.error_trades import api, views

urlpatterns = [
    path("errors/", views.RequestsView.as_view(), name="errors"),
    *page_and_route("errors/new/", views.ReportView, "error_new"),
    *page_and_route("errors/<slug:reference>/assess/", views.AssessView, "error_assess"),
    *page_and_route("errors/<slug:reference>/propose/", views.ProposeView, "error_propose"),
    *page_and_route("errors/<slug:reference>/decide/", views.DecideView, "error_decide"),
    path("errors/<slug:reference>/pdf/", views.DocumentationView.as_view(), name="error_pdf"),
    path("api/v1/errors/", api.RequestsApi.as_view(), name="api_errors"),
    path("api/v1/errors/<slug:reference>/", api.RequestApi.as_view(), name="api_error"),
    path("api/v1/errors/<slug:reference>/worksheet/", api.WorksheetApi.as_view(), name="api_error_worksheet"),
    path("api/v1/error-answers/", api.AnswersApi.as_view(), name="api_error_answers"),
    path("api/v1/error-answers/<slug:reference>/", api.AnswerApi.as_view(), name="api_error_answer"),
]
