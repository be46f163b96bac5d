from django.utils.translation import gettext_lazy as _

from portal import registry
from portal.rates.actions import LOADERS
from portal.rates.importer import read_rates

registry.importers["ecb-rates"] = read_rates
registry.menu.append(
    registry.MenuItem("settlement", _("Exchange rates"), "rates", 90, lambda user: user.has_role(*LOADERS))
)
