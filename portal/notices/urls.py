from django.urls import path

from portal.notices.feed import FeedView
from portal.notices.views import AnnexView, NoticesView, NoticeView, PdfView

urlpatterns = [
    path("", NoticesView.as_view(), name="notices"),
    path("<int:year>/<int:number>/", NoticeView.as_view(), name="notice"),
    path("<int:year>/<int:number>.pdf", PdfView.as_view(), name="notice_pdf"),
    path("<int:year>/<int:number>.csv", AnnexView.as_view(), name="notice_annex"),
    path("feed.atom", FeedView.as_view(), name="notices_feed"),
]
