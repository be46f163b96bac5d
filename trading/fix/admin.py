from django.contrib import admin

from membership.queries import SUPERVISORS
from portal.web.admin import ViewOnlyAdmin
from trading.fix.models import FixMessage, FixSession


@admin.register(FixSession)
class FixSessionAdmin(ViewOnlyAdmin):
    roles = SUPERVISORS
    exclude = ["password_digest"]
    list_display = ["comp_id", "firm", "kind", "market", "access_code", "is_enabled", "logged_on_at"]


admin.site.register(FixMessage, ViewOnlyAdmin)
