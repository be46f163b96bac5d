from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.accounts.access import signed_in_user
from portal.accounts.roles import STAFF_ROLES
from portal.casework.models import Case, Decision, Document, TimelineEntry
from portal.casework.queries import cases_for
from portal.web.admin import ViewOnlyAdmin


class CaseRecordAdmin(ViewOnlyAdmin):
    """Shows a record only to those who may see its case."""

    roles = STAFF_ROLES
    case_field = "case"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).filter(**{f"{self.case_field}__in": cases_for(signed_in_user(request))})


admin.site.register(Case, CaseRecordAdmin, case_field="pk", search_fields=["reference", "title"], list_filter=["kind"])
admin.site.register([Decision, Document, TimelineEntry], CaseRecordAdmin)
