from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from portal import clock
from trading.orders.models import Amendment, MarketDay, Remedy


class DayClose(models.Model):
    """A market day whose contracts have become balances, and been totalled for each firm."""

    market_day = models.OneToOneField(MarketDay, models.PROTECT, related_name="close", verbose_name=_("market day"))
    closed_at = models.DateTimeField(_("closed"), default=clock.now)

    class Meta:
        verbose_name = _("day's close")
        verbose_name_plural = _("days' closes")

    def __str__(self) -> str:
        return self.market_day_id


class Restatement(models.Model):
    """An amendment or a remedy that the balances and statements have taken in, and of which its firms were told."""

    amendment = models.OneToOneField(Amendment, models.PROTECT, null=True, blank=True, verbose_name=_("amendment"))
    remedy = models.OneToOneField(Remedy, models.PROTECT, null=True, blank=True, verbose_name=_("remedy"))
    made_at = models.DateTimeField(_("made"), default=clock.now)

    class Meta:
        verbose_name = _("restatement")

    def __str__(self) -> str:
        return str(self.amendment_id or self.remedy_id)


class Statement(models.Model):
    """What one firm's contracts of one day come to, for one settlement date and currency."""

    close = models.ForeignKey(DayClose, models.PROTECT, related_name="statements", verbose_name=_("day's close"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    settlement_date = models.DateField(_("settlement date"))
    currency = models.CharField(_("currency"), max_length=3)
    contract_count = models.PositiveBigIntegerField(_("contracts"))
    to_pay = models.DecimalField(_("to pay"), max_digits=26, decimal_places=2)
    to_receive = models.DecimalField(_("to receive"), max_digits=26, decimal_places=2)

    class Meta:
        verbose_name = _("statement")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["close", "firm", "settlement_date", "currency"], name="one_statement")
        ]

    def __str__(self) -> str:
        return f"{self.close} {self.firm}"
