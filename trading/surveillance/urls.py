from django.urls import URLPattern, path

from portal.api.pages import page_and_route
from trading.replay.book_views import PastBookApi
from trading.surveillance import api
from trading.surveillance.alerts import views as alerts
from trading.surveillance.detectors import views as detectors
from trading.surveillance.inquiries import views as inquiries
from trading.surveillance.reports import views as reports
from trading.surveillance.requests import views as requests
from trading.surveillance.thresholds import views as thresholds

ALERT = "surveillance/alerts/<int:pk>"
INQUIRY = "surveillance/inquiries/<slug:reference>"
# What a firm reaches is under no address that says "surveillance".
REQUEST = "verifications/<slug:reference>"

urlpatterns: list[URLPattern] = [
    path("surveillance/alerts/", alerts.AlertsView.as_view(), name="alerts"),
    path(f"{ALERT}/", alerts.AlertView.as_view(), name="alert"),
    *page_and_route(f"{ALERT}/assign/", alerts.AssignAlertView, "alert_assign"),
    *page_and_route(f"{ALERT}/close/", alerts.CloseAlertView, "alert_close"),
    *page_and_route(f"{ALERT}/reopen/", alerts.ReopenAlertView, "alert_reopen"),
    *page_and_route(f"{ALERT}/inquiry/", inquiries.EscalateView, "alert_inquiry"),
    path("surveillance/thresholds/", thresholds.ThresholdsView.as_view(), name="thresholds"),
    *page_and_route(
        "surveillance/thresholds/<slug:market>/<slug:detector>/", thresholds.SetThresholdsView, "thresholds_set"
    ),
    path("surveillance/announcements/", detectors.AnnouncementsView.as_view(), name="issuer_announcements"),
    *page_and_route("surveillance/announcements/new/", detectors.RecordAnnouncementView, "issuer_announcement_new"),
    path("surveillance/inquiries/", inquiries.InquiriesView.as_view(), name="inquiries"),
    *page_and_route("surveillance/inquiries/new/", inquiries.NewInquiryView, "inquiry_new"),
    *page_and_route(f"{INQUIRY}/subjects/", inquiries.AddSubjectView, "inquiry_subject"),
    *page_and_route(f"{INQUIRY}/report/", reports.PrepareReportView, "inquiry_report"),
    *page_and_route(f"{INQUIRY}/report/sent/", reports.RecordSentView, "inquiry_report_sent"),
    *page_and_route(f"{INQUIRY}/report/withdraw/", reports.WithdrawReportView, "inquiry_report_withdraw"),
    path("verifications/", requests.RequestsView.as_view(), name="verifications"),
    *page_and_route("verifications/information/", requests.InformationView, "verification_information"),
    *page_and_route("verifications/meeting/", requests.MeetingView, "verification_meeting"),
    *page_and_route("verifications/inspection/", requests.InspectionView, "verification_inspection"),
    *page_and_route(f"{REQUEST}/answer/", requests.AnswerView, "verification_answer"),
    *page_and_route(f"{REQUEST}/ask-more/", requests.AskMoreView, "verification_ask_more"),
    *page_and_route(f"{REQUEST}/extend/", requests.ExtendView, "verification_extend"),
    *page_and_route(f"{REQUEST}/reschedule/", requests.RescheduleView, "verification_reschedule"),
    path("order-ratios/", detectors.RatiosView.as_view(), name="order_ratios"),
    path("api/v1/surveillance/alerts/", api.AlertsApi.as_view(), name="api_alerts"),
    path(f"api/v1/{ALERT}/", api.AlertApi.as_view(), name="api_alert"),
    path("api/v1/surveillance/thresholds/", api.ThresholdsApi.as_view(), name="api_thresholds"),
    path("api/v1/surveillance/announcements/", api.AnnouncementsApi.as_view(), name="api_issuer_announcements"),
    path("api/v1/surveillance/inquiries/", api.InquiriesApi.as_view(), name="api_inquiries"),
    path(f"api/v1/{INQUIRY}/", api.InquiryApi.as_view(), name="api_inquiry"),
    path(f"api/v1/{INQUIRY}/reports/<int:number>/", api.ReportFileApi.as_view(), name="api_inquiry_report_file"),
    path("api/v1/control/past-book/", PastBookApi.as_view(), name="api_past_book"),
    path("api/v1/verifications/", api.VerificationsApi.as_view(), name="api_verifications"),
    path(f"api/v1/{REQUEST}/", api.VerificationApi.as_view(), name="api_verification"),
    path("api/v1/order-ratios/", api.RatiosApi.as_view(), name="api_order_ratios"),
]
