from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class RegulatoryConfig(AppConfig):
    name = "trading.regulatory"
    verbose_name = _("Regulatory records")
