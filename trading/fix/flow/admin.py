from django.contrib import admin

from portal.web.admin import ViewOnlyAdmin
from trading.control.queries import CONTROLLERS
from trading.fix.flow.models import ReportedOrder

admin.site.register(ReportedOrder, ViewOnlyAdmin, roles=CONTROLLERS)
