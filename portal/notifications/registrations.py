from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.notifications.tasks import send_queued_mail

registry.menu.append(registry.MenuItem("work", _("Notifications"), "notifications", 90))
registry.jobs["send_mail"] = send_queued_mail
