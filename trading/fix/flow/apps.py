from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class FlowConfig(AppConfig):
    name = "trading.fix.flow"
    label = "fix_flow"
    verbose_name = _("FIX order flow")
