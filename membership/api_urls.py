from django.urls import path

from membership.connections.views import ConnectorsApi
from membership.deletions import api as deletions
from membership.firms import api as firms
from membership.measures import api as measures
from membership.records.api import routes_of
from membership.records.kinds import KINDS
from membership.reports import api as reports
from membership.reports import views as report_pages
from membership.routes import api as agents
from membership.short_codes import api as short_codes

urlpatterns = [
    path("members/", firms.MembersApi.as_view(), name="api_members"),
    path("service-providers/", ConnectorsApi.as_view(), name="api_connectors"),
    path("firms/", firms.FirmsApi.as_view(), name="api_firms"),
    path("firms/<int:pk>/", firms.FirmApi.as_view(), name="api_firm"),
    path("firms/<int:pk>/applications/", firms.ApplicationsApi.as_view(), name="api_applications"),
    path("firms/<int:pk>/cancel-list/remove/", deletions.RemovalApi.as_view(), name="api_cancel_list_remove"),
    *(route for kind in KINDS.values() for route in routes_of(kind)),
    path("firms/<int:pk>/short-codes/", short_codes.ShortCodesApi.as_view(), name="api_short_codes"),
    path("firms/<int:pk>/short-codes/<int:short_code>/", short_codes.ShortCodeApi.as_view(), name="api_short_code"),
    path(
        "firms/<int:pk>/short-codes/<int:short_code>/long-code/",
        short_codes.LongCodeApi.as_view(),
        name="api_long_code",
    ),
    path("firms/<int:pk>/short-code-uploads/", short_codes.UploadApi.as_view(), name="api_short_code_uploads"),
    path("firms/<int:pk>/short-code-uploads/<int:id>/", short_codes.ImportApi.as_view(), name="api_short_code_upload"),
    path("firms/<int:pk>/reports/", reports.ReportsApi.as_view(), name="api_reports"),
    reports.route_for("notices", report_pages.NoticeView),
    reports.route_for("breakdowns", report_pages.BreakdownView),
    reports.route_for("update-requests", report_pages.UpdateRequestView),
    reports.route_for("resignations", report_pages.ResignView),
    path("firms/<int:pk>/deletion-calls/", deletions.CallApi.as_view(), name="api_deletion_call"),
    path("deletions/", deletions.DeletionsApi.as_view(), name="api_deletions"),
    path("deletions/<int:pk>/", deletions.DeletionApi.as_view(), name="api_deletion"),
    path("memberships/<int:pk>/exclude/", measures.ExcludeApi.as_view(), name="api_member_exclude"),
    path("memberships/<int:pk>/postpone/", measures.PostponeApi.as_view(), name="api_member_postpone"),
    path("agent/clients/", agents.ClientsApi.as_view(), name="api_agent_clients"),
    path("agent/clients/<int:pk>/suspend/", agents.SuspendClientApi.as_view(), name="api_agent_suspend"),
    path("agent/clients/<int:pk>/withdraw/", agents.WithdrawApi.as_view(), name="api_agent_withdraw"),
]
