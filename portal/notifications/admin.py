from django.contrib import admin

from portal.notifications.models import Notification, QueuedMail
from portal.web.admin import ViewOnlyAdmin

admin.site.register(Notification, ViewOnlyAdmin)
# The text may hold a link that resets someone's password.
admin.site.register(QueuedMail, ViewOnlyAdmin, exclude=["text"])
