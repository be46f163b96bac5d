from django.urls import include, path

from instruments import views
from instruments.listing import views as listing
from instruments.terms.views import TermsView

listing_urls = [
    path("", listing.PreviewView.as_view(), name="listing_preview"),
    path("rows/", listing.RowsView.as_view(), name="listing_rows"),
    path("rows/<int:number>/", listing.RowView.as_view(), name="listing_row"),
    path("admit/", listing.AdmitView.as_view(), name="listing_admit"),
    path("discard/", listing.DiscardView.as_view(), name="listing_discard"),
]
urlpatterns = [
    path("cases/<slug:reference>/listing/", include(listing_urls)),
    path("instruments/", views.InstrumentsView.as_view(), name="instruments"),
    path("instruments/upload/", listing.UploadView.as_view(), name="listing_upload"),
    path("instruments/template.csv", listing.TemplateFileView.as_view(), name="listing_template"),
    path("instruments/<slug:isin>/", views.InstrumentView.as_view(), name="instrument"),
    path("instruments/<slug:isin>/terms/", TermsView.as_view(), name="instrument_terms"),
    path("instruments/<slug:isin>/suspend/", views.SuspendView.as_view(), name="instrument_suspend"),
    path("instruments/<slug:isin>/resume/", views.ResumeView.as_view(), name="instrument_resume"),
    path("instruments/<slug:isin>/delist/", views.DelistView.as_view(), name="instrument_delist"),
]
