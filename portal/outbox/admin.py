from django.contrib import admin

from portal.accounts.roles import Role
from portal.outbox.models import Cursor, OutboxEvent
from portal.web.admin import ViewOnlyAdmin

admin.site.register([Cursor, OutboxEvent], ViewOnlyAdmin, roles=[Role.SUPERVISION_STAFF])
