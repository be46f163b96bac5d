from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.discipline.appeals.models import Appeal, Finding, Side
from membership.discipline.matter import Matter
from membership.discipline.sanctions.models import Sanction
from membership.records.models import QUIET


class Arbitration(Matter):
    appeal = models.OneToOneField(Appeal, models.PROTECT, related_name="arbitration", verbose_name=_("appeal"))
    started_by = models.CharField(_("started by"), max_length=10, choices=Side)
    started_on = models.DateField(_("started"))
    subject = models.TextField(_("subject of the dispute"))
    first_arbitrator = models.CharField(_("first arbitrator"), max_length=150)
    second_by = models.DateField(_("second arbitrator due"))
    second_arbitrator = models.CharField(_("second arbitrator"), max_length=150, blank=True)
    is_second_by_court = models.BooleanField(_("the court appointed the second"), null=True, blank=True)
    chair_by = models.DateField(_("chair due"), null=True, blank=True)
    chair = models.CharField(_("chair"), max_length=150, blank=True)
    is_chair_by_court = models.BooleanField(_("the court appointed the chair"), null=True, blank=True)
    place = models.CharField(_("place in Milan"), max_length=200, blank=True)
    finding = models.CharField(_("award"), max_length=10, choices=Finding, blank=True)
    lesser = models.ForeignKey(Sanction, verbose_name=_("lesser measure"), null=True, blank=True, **QUIET)
    reasons = models.TextField(_("summary of the award"), blank=True)

    class Meta:
        verbose_name = _("arbitration")
        ordering = ["-id"]
