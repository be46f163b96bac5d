from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.language.fields import PhraseField
from settlement.balances.models import Instruction

INSTRUCTION, CANCELLATION, STATUS, CONFIRMATION = "sese.023", "sese.020", "sese.024", "sese.025"


class Message(models.Model):
    """Each is kept as it was sent or received."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("To be written out")
        SENT = "sent", _("Sent")
        APPLIED = "applied", _("Applied")
        SET_ASIDE = "set_aside", _("Set aside")
        DISMISSED = "dismissed", _("Dismissed")

    class Fault(models.TextChoices):
        INVALID = "invalid", _("Invalid")
        REPEATED = "repeated", _("Repeated")
        OUT_OF_ORDER = "out_of_order", _("Out of order")
        UNKNOWN = "unknown", _("Unknown instruction")
        TOO_MUCH = "too_much", _("For too much")
        MISMATCH = "mismatch", _("Differs from its instruction")

    at = models.DateTimeField(_("at"), default=clock.now)
    kind = models.CharField(_("kind"), max_length=8, blank=True)
    name = models.CharField(_("file"), max_length=255)
    content = models.BinaryField(_("content"))
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    # As the message gives them.
    reference = models.CharField(_("reference"), max_length=35, blank=True)
    qty = models.DecimalField(_("quantity"), max_digits=36, decimal_places=17, null=True, blank=True)
    instruction = models.ForeignKey(
        Instruction,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="messages",
        verbose_name=_("instruction"),
    )
    status = models.CharField(_("status"), max_length=10, choices=Status)
    fault = models.CharField(_("fault"), max_length=12, choices=Fault, blank=True)
    # What it says or, if it was set aside, why.
    summary = PhraseField(_("summary"), blank=True)

    class Meta:
        verbose_name = _("settlement message")
        ordering = ["-id"]
        indexes = [
            models.Index(
                fields=["status", "id"], condition=Q(status__in=["queued", "set_aside"]), name="waiting_messages"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("depository_message", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"set_aside": "bad", "dismissed": "quiet", "queued": "info"}.get(self.status, "good")
