from django.db import models
from django.utils.translation import gettext_lazy as _


class OutboxEvent(models.Model):
    """A change that a lower app stored for a higher one, in the change's own transaction."""

    kind = models.CharField(_("kind"), max_length=60)
    payload = models.JSONField(_("content"))
    actor = models.ForeignKey(
        "accounts.User", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("by")
    )

    class Meta:
        verbose_name = _("event")

    def __str__(self) -> str:
        return f"{self.pk} {self.kind}"


class Cursor(models.Model):
    """The last event that a reader has acted on. It moves in the transaction that records the action."""

    reader = models.CharField(_("reader"), max_length=60, primary_key=True)
    position = models.PositiveBigIntegerField(_("last event"), default=0)

    class Meta:
        verbose_name = _("acknowledgement")

    def __str__(self) -> str:
        return self.reader
