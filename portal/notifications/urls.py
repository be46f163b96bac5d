from django.urls import path

from portal.notifications.views import MarkReadView, NotificationsView

urlpatterns = [
    path("", NotificationsView.as_view(), name="notifications"),
    path("read/", MarkReadView.as_view(), name="notifications_read"),
]
