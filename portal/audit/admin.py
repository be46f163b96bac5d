from django.contrib import admin

from portal.audit.models import AuditEntry, ChainHead, Seal, Unsealed
from portal.audit.views import AUDITORS
from portal.web.admin import ViewOnlyAdmin

admin.site.register(AuditEntry, ViewOnlyAdmin, roles=AUDITORS, search_fields=["action", "subject"])
admin.site.register([ChainHead, Seal, Unsealed], ViewOnlyAdmin, roles=AUDITORS)
