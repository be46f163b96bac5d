from django.contrib import admin

from portal.web.admin import ViewOnlyAdmin
from trading.surveillance import models
from trading.surveillance.access import WATCHERS

admin.site.register(
    [
        models.AbuseReport,
        models.Alert,
        models.AlertStep,
        models.Announcement,
        models.Inquiry,
        models.OrderRatio,
        models.Request,
        models.Setting,
    ],
    ViewOnlyAdmin,
    roles=WATCHERS,
)
admin.site.register(models.Checkpoint, ViewOnlyAdmin, roles=WATCHERS, exclude=["state"])
