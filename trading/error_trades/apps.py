from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ErrorTradesConfig(AppConfig):
    name = "trading.error_trades"
    verbose_name = _("Error trades")
