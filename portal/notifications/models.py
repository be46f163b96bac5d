from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.language.fields import PhraseField


class Notification(models.Model):
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="notifications", verbose_name=_("user")
    )
    text = PhraseField(_("text"))
    url = models.CharField(_("link"), max_length=300)
    created_at = models.DateTimeField(_("at"), default=clock.now)
    read_at = models.DateTimeField(_("read at"), null=True, blank=True)

    class Meta:
        verbose_name = _("notification")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.text)

    @property
    def status(self) -> str:
        return str(_("Read") if self.read_at else _("New"))

    @property
    def tone(self) -> str:
        return "quiet" if self.read_at else "info"


class QueuedMail(models.Model):
    """Stored with the change that it tells of, and removed once the mail server has taken it."""

    to = models.EmailField(_("to"))
    # Without one, the text's first words serve.
    subject = models.TextField(_("subject"), blank=True, default="")
    text = models.TextField(_("text"))
    url = models.CharField(_("link"), max_length=300, blank=True)
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    next_attempt_at = models.DateTimeField(_("next attempt"), auto_now_add=True)

    class Meta:
        verbose_name = _("queued email")

    def __str__(self) -> str:
        return self.to
