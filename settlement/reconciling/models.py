from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from settlement.contracts.models import QUIET
from trading.orders.models import Side


class Reconciliation(models.Model):
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    name = models.CharField(_("file"), max_length=255)
    made_by = models.ForeignKey(User, verbose_name=_("made by"), **QUIET)
    made_at = models.DateTimeField(_("made"), default=clock.now)
    first_day = models.DateField(_("first trade date"))
    last_day = models.DateField(_("last trade date"))
    matched = models.PositiveIntegerField(_("contracts that agree"))
    break_count = models.PositiveIntegerField(_("differences"))

    class Meta:
        verbose_name = _("reconciliation")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("reconciliation", args=[self.pk])


class Break(models.Model):
    class Kind(models.TextChoices):
        DIFFERS = "differs", _("Differs")
        ONLY_YOURS = "only_yours", _("Only in your file")
        ONLY_OURS = "only_ours", _("Missing from your file")
        CANCELLED = "cancelled", _("Cancelled by the venue")

    reconciliation = models.ForeignKey(
        Reconciliation, models.CASCADE, related_name="breaks", verbose_name=_("reconciliation")
    )
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    row = models.PositiveIntegerField(_("row"), null=True, blank=True)
    trade = models.BigIntegerField(_("trade"), null=True, blank=True)
    trade_date = models.DateField(_("trade date"))
    isin = models.CharField(_("ISIN"), max_length=12)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    qty = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), max_digits=20, decimal_places=6)
    detail = PhraseField(_("detail"), blank=True)

    class Meta:
        verbose_name = _("difference")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def tone(self) -> str:
        return "warn" if self.kind == self.Kind.DIFFERS else "bad"
