from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from portal.casework.models import Document
from trading.surveillance.inquiries.models import Inquiry


class AbuseReport(models.Model):
    """Apart from membership's messages to Consob, which more staff read and which go out by plain mail."""

    class Suspicion(models.TextChoices):
        MANIPULATION = "manipulation", _("Market manipulation")
        INSIDER = "insider_dealing", _("Insider dealing")
        BOTH = "both", _("Insider dealing and market manipulation")

    class Progress(models.TextChoices):
        PREPARED = "prepared", _("To be sent")
        SENT = "sent", _("Sent")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    inquiry = models.ForeignKey(Inquiry, models.PROTECT, related_name="reports", verbose_name=_("inquiry"))
    # Within its inquiry.
    number = models.PositiveSmallIntegerField(_("number"))
    suspicion = models.CharField(_("suspicion"), max_length=20, choices=Suspicion)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+", verbose_name=_("document"))
    status = models.CharField(_("status"), max_length=10, choices=Progress, default=Progress.PREPARED)
    prepared_at = models.DateTimeField(_("prepared"), default=clock.now)
    sent_at = models.DateTimeField(_("sent"), null=True, blank=True)
    sent_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("sent by")
    )
    channel = models.CharField(_("how it was sent"), max_length=200, blank=True)
    receipt = models.CharField(_("Consob's reference"), max_length=100, blank=True)

    class Meta:
        verbose_name = _("report for Consob")
        verbose_name_plural = _("reports for Consob")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["inquiry", "number"], name="abuse_report_number"),
            models.UniqueConstraint(fields=["inquiry"], condition=Q(status="prepared"), name="one_report_to_send"),
        ]

    def __str__(self) -> str:
        return f"{self.inquiry}-R{self.number}"

    @property
    def tone(self) -> str:
        return {"prepared": "warn", "sent": "good", "withdrawn": "quiet"}[self.status]
