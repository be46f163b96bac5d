from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.accounts.access import only
from portal.accounts.roles import Role
from portal.audit.models import AuditEntry
from portal.tables.columns import MomentColumn
from portal.tables.views import DayFilter, Filters, ListView, Table

AUDITORS = (Role.ADMINISTRATOR, Role.SUPERVISION_STAFF, Role.APPROVER)


class AuditTable(Table):
    at = MomentColumn(verbose_name=_("At"))
    actor = tables.Column(_("By"), default=_("The venue"), order_by="actor__name")
    action = tables.Column(_("Action"))
    subject = tables.Column(_("Record"))
    details = tables.Column(_("Details"), orderable=False, attrs={"td": {"class": "muted wrap"}})

    def render_details(self, value: dict[str, Any]) -> str:
        return "; ".join(f"{name}: {detail}" for name, detail in value.items() if detail not in ("", None))


class AuditFilters(Filters):
    search_fields = ["action", "subject", "actor__name", "actor__email"]
    day = DayFilter("at", "date", label=_("Day"))


class AuditView(ListView):
    access = only(*AUDITORS)
    title = _("Audit trail")
    introduction = _("Every change made in the portal. Orders are recorded in the journal instead.")
    empty_text = _("Entries appear here as people act.")
    table_class = AuditTable
    filters_class = AuditFilters

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.select_related("actor")
