from django.contrib import admin

from portal.accounts.roles import STAFF_ROLES
from portal.notices.models import Notice
from portal.web.admin import ViewOnlyAdmin

admin.site.register(Notice, ViewOnlyAdmin, roles=STAFF_ROLES, search_fields=["title"])
