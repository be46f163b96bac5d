from django.utils.translation import gettext_lazy as _

from portal import registry

registry.menu.append(registry.MenuItem("market", _("Rule coverage"), "coverage", 85))
