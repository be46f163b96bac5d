from django.db import models
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from trading.engine.commands import CASH_ADJUSTMENT, OFFSET, TRANSFER
from trading.orders.models import Trade


class Way(models.TextChoices):
    """The five measures of AIM 6021. Each is also the name of its article in a market's file."""

    CANCELLATION = "cancellation", _("Cancel the contracts")
    CORRECTION = "correction", _("Correct their price")
    OFFSET = OFFSET, _("Offset them, in whole or in part")
    TRANSFER = TRANSFER, _("Transfer the position back, at a set price")
    CASH_ADJUSTMENT = CASH_ADJUSTMENT, _("Adjust in cash")


class Correction(models.Model):
    """Stored as staff order it, before the journal has it. So no contract is ever corrected twice."""

    trade = models.OneToOneField(Trade, models.PROTECT, related_name="correction", verbose_name=_("trade"))
    way = models.CharField(_("measure"), max_length=20, choices=Way)
    ordered_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("ordered by"))
    ordered_at = models.DateTimeField(_("ordered"), default=clock.now)

    class Meta:
        verbose_name = _("correction of a contract")
        verbose_name_plural = _("corrections of contracts")

    def __str__(self) -> str:
        return f"{self.trade_id} {self.way}"
