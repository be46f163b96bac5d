from django.urls import path

from instruments import api, status_views, views
from instruments.exits import views as exits
from instruments.issuers import views as issuers
from instruments.life import views as life
from instruments.life.calendar import CalendarView
from instruments.life.forewarning import ForewarnView
from instruments.life.group_notice import GroupNoticeView
from instruments.life.labels import LabelsView
from instruments.listing import row_views as rows
from instruments.listing import views as listing
from instruments.offers import views as offers
from instruments.providers import views as providers
from instruments.providers.api import ProvidersApi
from instruments.terms.views import TermsView
from portal.api.pages import page_and_route

LISTING, INSTRUMENT = "cases/<slug:reference>/listing/", "instruments/<slug:isin>/"
# Each is a page, and a route under /api/v1/ that takes the same fields.
FORMS = [
    ("providers/new/", providers.AskView, "appointment_new"),
    ("providers/cease/", providers.NoticeView, "cessation_new"),
    ("cases/<slug:reference>/cessation/", providers.EndView, "cessation_set"),
    ("issuers/new/", issuers.RegisterView, "issuer_register"),
    ("issuers/<int:pk>/change/", issuers.EditView, "issuer_edit"),
    ("issuers/<int:pk>/guarantors/new/", issuers.GuarantorView, "guarantor_add"),
    ("issuers/<int:pk>/guarantors/<int:guarantor>/", issuers.GuarantorView, "guarantor_edit"),
    ("issuers/<int:pk>/filings/<slug:kind>/", life.IssuerFileView, "issuer_file"),
    ("listings/new/", listing.StartView, "listing_start"),
    ("listings/upload/", rows.UploadView, "listing_upload"),
    ("listings/groups/<slug:market>/", rows.GroupsView, "listing_groups"),
    ("listings/groups/<slug:market>/notice/", GroupNoticeView, "group_notice"),
    ("listings/checklists/<slug:market>/", listing.ChecklistView, "checklist"),
    (f"{LISTING}questions/", listing.QuestionsView, "listing_questions"),
    (f"{LISTING}upload/", rows.LoadRowsView, "listing_load"),
    (f"{LISTING}rows/new/", rows.AddRowView, "listing_row_add"),
    (f"{LISTING}rows/all/", rows.RowsView, "listing_rows"),
    (f"{LISTING}rows/<int:number>/", rows.RowView, "listing_row"),
    (f"{LISTING}offer/", listing.OfferView, "listing_offer"),
    (f"{LISTING}offer/remove/", listing.NoOfferView, "listing_no_offer"),
    (f"{LISTING}sign/", listing.SignView, "listing_sign"),
    (f"{LISTING}propose/", listing.ProposeView, "listing_propose"),
    (f"{LISTING}approve/", listing.ApproveView, "listing_approve"),
    (f"{LISTING}send-back/", listing.SendBackView, "listing_send_back"),
    ("cases/<slug:reference>/delist/", exits.DecideView, "proceeding_delist"),
    (f"{INSTRUMENT}terms/", TermsView, "instrument_terms"),
    (f"{INSTRUMENT}suspend/", status_views.SuspendView, "instrument_suspend"),
    (f"{INSTRUMENT}resume/", status_views.ResumeView, "instrument_resume"),
    (f"{INSTRUMENT}delist/", status_views.DelistView, "instrument_delist"),
    (f"{INSTRUMENT}filings/<slug:kind>/", life.FileView, "instrument_file"),
    (f"{INSTRUMENT}knock-out/", life.KnockOutView, "instrument_knock_out"),
    (f"{INSTRUMENT}delisting-request/", exits.RequestView, "instrument_request_delisting"),
    (f"{INSTRUMENT}forewarning/", ForewarnView, "instrument_forewarn"),
    (f"{INSTRUMENT}labels/", LabelsView, "instrument_labels"),
    (f"{INSTRUMENT}keep/", exits.KeepView, "instrument_keep"),
    (f"{INSTRUMENT}transfer/", exits.TransferView, "instrument_transfer"),
    (f"{INSTRUMENT}takeover/", offers.TakeoverView, "instrument_takeover"),
    (f"{INSTRUMENT}distribution-outcome/", offers.OutcomeView, "instrument_conclude"),
]
urlpatterns = [
    path("providers/", providers.ProvidersView.as_view(), name="providers"),
    path("providers/losing/", providers.LosingView.as_view(), name="losing_providers"),
    path("api/v1/providers/", ProvidersApi.as_view(), name="api_providers"),
    *(pattern for entry in FORMS for pattern in page_and_route(*entry)),
    path("issuer/", issuers.OwnIssuerView.as_view(), name="own_issuer"),
    path("issuer/instruments/", views.OwnInstrumentsView.as_view(), name="own_instruments"),
    path("issuers/", issuers.IssuersView.as_view(), name="issuers"),
    path("issuers/<int:pk>/", issuers.IssuerView.as_view(), name="issuer"),
    path("listings/template/", rows.TemplateFileView.as_view(), name="listing_template"),
    path("listings/checklists/", listing.ChecklistsView.as_view(), name="checklists"),
    path(LISTING, rows.PreviewView.as_view(), name="listing_preview"),
    path("filings/", life.FilingsView.as_view(), name="filings"),
    path("filings/overdue/", life.OverdueView.as_view(), name="overdue_filings"),
    path("calendar/", CalendarView.as_view(), name="calendar"),
    path("instruments/", views.InstrumentsView.as_view(), name="instruments"),
    path("reference-data/", views.ReportView.as_view(), name="instruments_report"),
    path(INSTRUMENT, views.InstrumentView.as_view(), name="instrument"),
    path("api/v1/issuers/", api.IssuersApi.as_view(), name="api_issuers"),
    path(f"api/v1/{LISTING}", api.ListingApi.as_view(), name="api_listing"),
    path(f"api/v1/{LISTING}rows/", api.RowsApi.as_view(), name="api_listing_row_list"),
    path("api/v1/filings/", api.FilingsApi.as_view(), name="api_filings"),
    path("api/v1/filings/overdue/", api.OverdueApi.as_view(), name="api_overdue_filings"),
    path("api/v1/events/", api.EventsApi.as_view(), name="api_events"),
    path("api/v1/offers/", api.OffersApi.as_view(), name="api_offers"),
    path("api/v1/reference-data/", api.ReportApi.as_view(), name="api_instruments_report"),
]
