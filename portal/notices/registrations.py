from django.utils.translation import gettext_lazy as _

from portal import registry

registry.menu.append(registry.MenuItem("market", _("Notices"), "notices", 30))
