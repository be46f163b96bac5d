from django.contrib import admin

from membership.queries import SUPERVISORS
from portal.web.admin import ViewOnlyAdmin
from trading.conformance.models import ConformanceTest, SandboxState

admin.site.register(ConformanceTest, ViewOnlyAdmin, roles=SUPERVISORS)
admin.site.register(SandboxState, ViewOnlyAdmin, roles=SUPERVISORS, exclude=["data"])
