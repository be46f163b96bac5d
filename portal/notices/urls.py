from django.urls import path

from portal.notices.views import NoticesView, NoticeView

urlpatterns = [
    path("", NoticesView.as_view(), name="notices"),
    path("<int:year>/<int:number>/", NoticeView.as_view(), name="notice"),
]
