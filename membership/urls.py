from django.urls import include, path

from membership.admission import documentation_views, request_views, review_views
from membership.codes.defaults import OrderDefaultsView
from membership.connections import views as connections
from membership.customers import views as customers
from membership.deletions import views as deletions
from membership.firms import views as firms
from membership.measures import views as measures
from membership.records import views as records
from membership.reports import views as reports
from membership.routes import views as agents
from membership.short_codes import views as short_codes
from portal.api.pages import page_and_route

application_urls = [
    path("sign/", request_views.SignView.as_view(), name="application_sign"),
    path("sections/<slug:section>/", documentation_views.SectionView.as_view(), name="application_section"),
    path("send/", documentation_views.SendView.as_view(), name="application_complete"),
    path("checklist/", review_views.ChecklistView.as_view(), name="application_checklist"),
    path("ask/", review_views.AskView.as_view(), name="application_ask"),
    path("extend/", review_views.ExtendView.as_view(), name="application_extend"),
    path("propose/", review_views.ProposeView.as_view(), name="application_propose"),
    path("approve/", review_views.ApproveView.as_view(), name="application_approve"),
    path("send-back/", review_views.SendBackView.as_view(), name="application_send_back"),
    path("start/", review_views.StartView.as_view(), name="application_start"),
]
firm_urls = [
    path("", firms.FirmView.as_view(), name="firm"),
    path("records/<slug:kind>/", records.RecordsView.as_view(), name="records"),
    path("records/<slug:kind>/add/", records.AddView.as_view(), name="record_add"),
    path("records/<slug:kind>/<int:id>/change/", records.ChangeView.as_view(), name="record_change"),
    path("records/<slug:kind>/<int:id>/end/", records.EndView.as_view(), name="record_end"),
    path("cancel-list/remove/", deletions.RemoveView.as_view(), name="cancel_list_remove"),
    path("deletion-call/", deletions.CallView.as_view(), name="deletion_call"),
    path("short-codes/", short_codes.ShortCodesView.as_view(), name="short_codes"),
    path("short-codes/add/", short_codes.AddView.as_view(), name="short_code_add"),
    path("short-codes/upload/", short_codes.UploadView.as_view(), name="short_codes_upload"),
    path("short-codes/uploads/<int:id>/", short_codes.ImportView.as_view(), name="short_code_import"),
    path("short-codes/long-codes/", short_codes.LongCodesView.as_view(), name="long_codes"),
    path("short-codes/<int:id>/long-code/", short_codes.LongCodeView.as_view(), name="long_code"),
    path("short-codes/<int:id>/retire/", short_codes.RetireView.as_view(), name="short_code_retire"),
    path("notice/", reports.NoticeView.as_view(), name="report_change"),
    path("breakdown/", reports.BreakdownView.as_view(), name="report_breakdown"),
    path("update-request/", reports.UpdateRequestView.as_view(), name="report_update"),
    path("resign/", reports.ResignView.as_view(), name="resign"),
]
urlpatterns = [
    path("api/v1/", include("membership.api_urls")),
    path("apply/", request_views.EligibilityView.as_view(), name="apply"),
    path("apply/firm/", request_views.ParticularsView.as_view(), name="apply_details"),
    path("paper-filing/", request_views.PaperEligibilityView.as_view(), name="paper_filing"),
    path("paper-filing/firm/", request_views.PaperParticularsView.as_view(), name="paper_filing_details"),
    path("cases/<slug:reference>/application/", include(application_urls)),
    path("firm/", firms.OwnFirmView.as_view(), name="own_firm"),
    path("firms/", firms.FirmsView.as_view(), name="firms"),
    path("firms/<int:pk>/", include(firm_urls)),
    path("short-codes/template.csv", short_codes.TemplateFileView.as_view(), name="short_codes_template"),
    path("members/", firms.MembersView.as_view(), name="members"),
    path("members/<int:pk>/suspend/", measures.SuspendView.as_view(), name="member_suspend"),
    path("members/<int:pk>/resume/", measures.ResumeView.as_view(), name="member_resume"),
    path("members/<int:pk>/exclude/", measures.ExcludeView.as_view(), name="member_exclude"),
    path("members/<int:pk>/postpone/", measures.PostponeView.as_view(), name="member_postpone"),
    path("service-providers/", connections.ConnectorsView.as_view(), name="connectors"),
    *page_and_route("service-providers/new/", connections.ConnectorView, "connector_new"),
    *page_and_route("service-providers/<int:pk>/change/", connections.ConnectorView, "connector_change"),
    path("consob/", measures.ConsobView.as_view(), name="consob_messages"),
    path("consob/<int:pk>/sent/", measures.MarkSentView.as_view(), name="consob_sent"),
    path("deletions/", deletions.DeletionsView.as_view(), name="deletions"),
    path("deletions/new/", deletions.AskView.as_view(), name="deletion_new"),
    path("deletions/call/", deletions.CallerView.as_view(), name="deletion_caller"),
    path("deletions/<int:pk>/", deletions.DeletionView.as_view(), name="deletion"),
    path("our-access/", customers.OwnAccessView.as_view(), name="own_access"),
    path("customers/<int:pk>/", customers.CustomerView.as_view(), name="customer"),
    path("customers/<int:pk>/stop/", customers.StopView.as_view(), name="customer_stop"),
    path("customers/<int:pk>/invite/", customers.InviteTraderView.as_view(), name="customer_invite"),
    path("customers/<int:pk>/remove/", customers.RemoveTraderView.as_view(), name="customer_remove"),
    path("agent/", agents.ClientsView.as_view(), name="agent_clients"),
    path("agent/<int:pk>/suspend/", agents.SuspendClientView.as_view(), name="agent_suspend"),
    path("agent/<int:pk>/withdraw/", agents.WithdrawView.as_view(), name="agent_withdraw"),
    path("order-defaults/", OrderDefaultsView.as_view(), name="order_defaults"),
]
