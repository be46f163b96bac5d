from django.contrib import admin

from portal.accounts.roles import STAFF_ROLES
from portal.parameters.models import ParameterChange
from portal.web.admin import ViewOnlyAdmin

admin.site.register(ParameterChange, ViewOnlyAdmin, roles=STAFF_ROLES)
