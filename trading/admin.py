from django.contrib import admin

from portal.web.admin import ViewOnlyAdmin
from trading import models
from trading.control import bulk  # noqa: F401  It registers the models that have actions.
from trading.control.queries import CONTROLLERS

admin.site.register(models.Snapshot, ViewOnlyAdmin, roles=CONTROLLERS, exclude=["state"])
admin.site.register(
    models.JournalEntry,
    ViewOnlyAdmin,
    roles=CONTROLLERS,
    list_display=["seq", "at", "actor", "command", "events"],
    list_select_related=["actor"],
)
admin.site.register(
    [model for name in models.__all__ if not admin.site.is_registered(model := getattr(models, name))],
    ViewOnlyAdmin,
    roles=CONTROLLERS,
)
