from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from portal.casework.models import Case
from portal.rulebook.markets import get_market


class Report(models.Model):
    class Kind(models.TextChoices):
        CHANGE = "change", _("Change in the conditions of admission")
        CORPORATE_ACTION = "corporate_action", _("Corporate action")
        BREAKDOWN = "breakdown", _("Technical breakdown")
        RESIGNATION = "resignation", _("Resignation")
        UPDATE_REQUEST = "update_request", _("Request for an update")

    case = models.OneToOneField(Case, models.PROTECT, related_name="report", verbose_name=_("case"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    markets = ArrayField(models.CharField(max_length=20), verbose_name=_("markets"))
    rule = models.CharField(_("article"), max_length=40)
    details = models.TextField(_("details"))
    effective_on = models.DateField(_("takes effect"), null=True, blank=True)

    class Meta:
        verbose_name = _("report")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.case.title

    def get_markets_display(self) -> str:
        return ", ".join(get_market(code).name for code in self.markets)
