from django.contrib import admin

from portal.accounts.roles import Role
from portal.web.admin import ViewOnlyAdmin
from settlement.models import DayClose, Restatement, Statement

admin.site.register([DayClose, Restatement, Statement], ViewOnlyAdmin, roles=[Role.SUPERVISION_STAFF])
