from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from portal.accounts.access import SIGNED_IN, SignedInMixin
from portal.notifications.actions import mark_read
from portal.notifications.models import Notification
from portal.tables.columns import BadgeColumn, MomentColumn
from portal.tables.views import Filters, ListView, Table
from portal.web.actions import ActionView


class NotificationTable(Table):
    created_at = MomentColumn(verbose_name=_("At"))
    text = tables.Column(_("Notification"), linkify=lambda record: record.url)
    status = BadgeColumn(_("Status"), order_by="read_at")


class NotificationFilters(Filters):
    search_fields = ["text"]


class NotificationsView(SignedInMixin, ListView):
    access = SIGNED_IN
    template_name = "notifications/list.html"
    title = _("Notifications")
    empty_text = _("When something concerns you, it appears here and in your email.")
    table_class = NotificationTable
    filters_class = NotificationFilters

    def get_queryset(self) -> QuerySet[Notification]:
        return self.actor.notifications.all()


class MarkReadView(ActionView):
    access = SIGNED_IN
    title = submit_label = _("Mark all as read")
    success_url = reverse_lazy("notifications")

    def perform(self, data: dict[str, Any]) -> None:
        mark_read(actor=self.actor)
