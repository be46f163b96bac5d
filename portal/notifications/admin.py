from django.contrib import admin

from portal.notifications.models import Notification, QueuedMail
from portal.web.admin import ViewOnlyAdmin

admin.site.register([Notification, QueuedMail], ViewOnlyAdmin)
