from django.conf import settings
from django.contrib import admin
from django.urls import include, path

from portal.api.docs import DocsView, SchemaView
from portal.api.pages import page_and_route
from portal.calculators.views import CalculatorApi, CalculatorView
from portal.casework.api import CaseApi, CasesApi, StepApi
from portal.language.choosing import LanguageView
from portal.notices.api import NoticeApi, NoticesApi
from portal.parameters.views import ScheduleView
from portal.web.health import HealthView
from portal.web.home import HomeView
from portal.web.rulebook import RulebookView

urlpatterns = [
    path("", HomeView.as_view(), name="home"),
    path("healthz", HealthView.as_view(), name="health"),
    path("language/", LanguageView.as_view(), name="language"),
    path("rulebook/", RulebookView.as_view(), name="rulebook"),
    *page_and_route("rulebook/<slug:market>/<str:key>/", ScheduleView, "parameter_change"),
    path("api/schema/", SchemaView.as_view(), name="api_schema"),
    path("api/docs/", DocsView.as_view(), name="api_docs"),
    path("api/v1/cases/", CasesApi.as_view(), name="api_cases"),
    path("api/v1/cases/<slug:reference>/", CaseApi.as_view(), name="api_case"),
    path("api/v1/cases/<slug:reference>/steps/<slug:step>/", StepApi.as_view(), name="api_case_step"),
    path("api/v1/calculators/<slug:name>/", CalculatorApi.as_view(), name="api_calculator"),
    path("api/v1/notices/", NoticesApi.as_view(), name="api_market_notices"),
    path("api/v1/notices/<int:year>/<int:number>/", NoticeApi.as_view(), name="api_market_notice"),
    path("calculators/", CalculatorView.as_view(), name="calculators"),
    path("calculators/<slug:name>/", CalculatorView.as_view(), name="calculator"),
    path("admin/", admin.site.urls),
    path("accounts/", include("allauth.urls")),
    path("", include("portal.accounts.urls")),
    path("audit/", include("portal.audit.urls")),
    path("cases/", include("portal.casework.urls")),
    path("", include("portal.coverage.urls")),
    path("", include("portal.rates.urls")),
    path("notices/", include("portal.notices.urls")),
    path("notifications/", include("portal.notifications.urls")),
    *(path("", include(module)) for module in settings.APP_URLS),
]
if settings.DEMO:
    urlpatterns.append(path("demo/", include("portal.demo.urls")))

handler400 = "portal.web.errors.bad_request"
handler403 = "portal.web.errors.forbidden"
handler404 = "portal.web.errors.not_found"
handler500 = "portal.web.errors.server_error"
