from django.urls import include, path

from membership import api, views
from membership.admission import views as admission
from membership.trading_options import views as options

application_urls = [
    path("acknowledge/", admission.AcknowledgeView.as_view(), name="application_acknowledge"),
    path("compliance-officer/", admission.OfficerView.as_view(), name="application_officer"),
    path("settlement/", admission.SettlementView.as_view(), name="application_settlement"),
    path("send/", admission.CompleteView.as_view(), name="application_complete"),
    path("extend/", admission.ExtendView.as_view(), name="application_extend"),
    path("propose/", admission.ProposeView.as_view(), name="application_propose"),
    path("approve/", admission.ApproveView.as_view(), name="application_approve"),
    path("send-back/", admission.SendBackView.as_view(), name="application_send_back"),
    path("withdraw/", admission.WithdrawView.as_view(), name="application_withdraw"),
]
urlpatterns = [
    path("api/v1/members/", api.MembersApi.as_view(), name="api_members"),
    path("apply/", admission.RequestView.as_view(), name="apply"),
    path("cases/<slug:reference>/application/", include(application_urls)),
    path("firm/", views.OwnFirmView.as_view(), name="own_firm"),
    path("members/", views.MembersView.as_view(), name="members"),
    path("members/firms/<int:pk>/", views.FirmView.as_view(), name="firm"),
    path("members/<int:pk>/suspend/", views.SuspendView.as_view(), name="member_suspend"),
    path("members/<int:pk>/resume/", views.ResumeView.as_view(), name="member_resume"),
    path("members/<int:pk>/ask-to-respond/", options.AskToRespondView.as_view(), name="member_ask_to_respond"),
    path("members/<int:pk>/responder/", options.ResponderView.as_view(), name="member_responder"),
    path("access-codes/<int:pk>/self-match/", options.SelfMatchView.as_view(), name="access_code_self_match"),
    path("order-defaults/", options.OrderDefaultsView.as_view(), name="order_defaults"),
]
