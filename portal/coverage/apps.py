from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CoverageConfig(AppConfig):
    name = "portal.coverage"
    verbose_name = _("Rule coverage")
