from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.discipline.matter import Investigated
from membership.records.models import QUIET
from portal.notices.models import Notice


class Breach(Investigated):
    """One firm's missed obligations on one market. Further days join it until staff act."""

    is_of_market_maker = models.BooleanField(_("as a market maker"))
    # Where staff opened it, for what presence does not measure.
    description = models.TextField(_("what was not complied with"), blank=True)
    notice = models.ForeignKey(Notice, verbose_name=_("publication"), null=True, blank=True, **QUIET)

    class Meta:
        verbose_name = _("missed quoting obligation")
        ordering = ["-id"]

    @property
    def rule(self) -> str:
        return self.rules.articles["market_maker_breach" if self.is_of_market_maker else "quoting_breach"]


class MissedDay(models.Model):
    """The figures of one instrument's day, as they stood at its end."""

    breach = models.ForeignKey(Breach, models.PROTECT, related_name="days", verbose_name=_("case"))
    key = models.CharField(_("key of the day's presence"), max_length=80, unique=True)
    day = models.DateField(_("day"))
    isin = models.CharField(_("ISIN"), max_length=12)
    symbol = models.CharField(_("symbol"), max_length=50)
    role = models.CharField(_("role"), max_length=30)
    met_us = models.BigIntegerField(_("time met"))
    missed_us = models.BigIntegerField(_("time missed"))
    percent = models.DecimalField(_("presence, %"), max_digits=5, decimal_places=2)
    target = models.DecimalField(_("target, %"), max_digits=5, decimal_places=2)
    most_spread = models.DecimalField(_("widest spread, %"), max_digits=12, decimal_places=2)
    least_qty = models.BigIntegerField(_("least quantity"))

    class Meta:
        verbose_name = _("missed day")
        ordering = ["day", "symbol", "id"]

    def __str__(self) -> str:
        return self.key
