from django.contrib import admin

from membership.discipline import models
from membership.discipline.roles import STAFF
from portal.web.admin import ViewOnlyAdmin

admin.site.register([getattr(models, name) for name in models.__all__], ViewOnlyAdmin, roles=STAFF)
