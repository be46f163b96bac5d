from django.db import models
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from portal.rulebook.markets import market_choices


class Detector(models.TextChoices):
    WASH = "wash", _("Wash and matched trades")
    LAYERING = "layering", _("Layering and spoofing")
    CLOSE = "close", _("Marking the close")
    AHEAD = "ahead", _("Trading ahead of an announcement")
    UNUSUAL = "unusual", _("Unusual price or volume")
    RATIO = "ratio", _("Order-to-trade ratio")


class Setting(models.Model):
    """A detector's thresholds on a market. A change is a new row, so the old ones are its history."""

    detector = models.CharField(_("detector"), max_length=10, choices=Detector)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    values = models.JSONField(_("thresholds"))
    reason = models.TextField(_("reason"))
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("set by"))
    set_at = models.DateTimeField(_("set"), default=clock.now)

    class Meta:
        verbose_name = _("setting of thresholds")
        verbose_name_plural = _("settings of thresholds")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_detector_display()} · {self.get_market_display()}"
