from __future__ import annotations

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from instruments.models import Instrument
from membership.models import Firm
from membership.records.models import QUIET
from portal import clock
from portal.accounts.models import User


class PositionReport(models.Model):
    """A firm's positions at the end of a day. The row is there as soon as the report is owed."""

    firm = models.ForeignKey(Firm, models.PROTECT, db_index=False, related_name="+", verbose_name=_("firm"))
    day = models.DateField(_("day"), db_index=True)
    due_on = models.DateField(_("due"))
    # 0 until it is filed. Each correction adds one.
    version = models.PositiveIntegerField(_("version"), default=0)
    first_filed_on = models.DateField(_("first filed"), null=True, blank=True)
    filed_at = models.DateTimeField(_("last filed"), null=True, blank=True)
    filed_by = models.ForeignKey(User, null=True, blank=True, verbose_name=_("filed by"), **QUIET)
    reminded_on = models.DateField(_("last reminder"), null=True, blank=True)

    class Meta:
        verbose_name = _("report of commodity positions")
        verbose_name_plural = _("reports of commodity positions")
        ordering = ["-day", "firm__name"]
        constraints = [models.UniqueConstraint(fields=["firm", "day"], name="one_position_report_a_day")]

    def __str__(self) -> str:
        return f"{self.firm} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("position_report", args=[self.pk])

    @property
    def status(self) -> str:
        if self.first_filed_on:
            return "late" if self.first_filed_on > self.due_on else "filed"
        return "overdue" if clock.today() > self.due_on else "due"

    @property
    def tone(self) -> str:
        return {"due": "info", "overdue": "bad", "filed": "good", "late": "warn"}[self.status]

    def get_status_display(self) -> str:
        return str(
            {
                "due": pgettext_lazy("not yet done", "Due"),
                "overdue": _("Overdue"),
                "filed": pgettext_lazy("state of a report", "Filed"),
                "late": _("Filed late"),
            }[self.status]
        )


class Position(models.Model):
    report = models.ForeignKey(PositionReport, models.PROTECT, related_name="positions", verbose_name=_("report"))
    # Those of earlier versions are kept.
    version = models.PositiveIntegerField(_("version"))
    is_current = models.BooleanField(_("in the latest version"), default=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, to_field="isin", related_name="+", verbose_name=_("instrument")
    )
    # None for the firm's own.
    client_code = models.PositiveBigIntegerField(_("client's short code"), null=True, blank=True)
    # Below zero if it is short.
    qty = models.BigIntegerField(_("position"))
    reduces_risk = models.BooleanField(_("reduces risk"), default=False)

    class Meta:
        verbose_name = _("commodity position")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["report", "instrument", "client_code", "reduces_risk"],
                condition=Q(is_current=True),
                nulls_distinct=False,
                name="position_given_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.instrument_id} {self.qty}"
