from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.rulebook.markets import market_choices


class Rehearsal(models.Model):
    """A past day of one market, run again with other parameters."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    day = models.DateField(_("day"))
    # By each parameter's key.
    before = models.JSONField(_("values on the day"))
    values = models.JSONField(_("values tried"))
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.WAITING)
    # A `rehearsing.Comparison`.
    result = models.JSONField(_("result"), null=True, blank=True)
    problem = PhraseField(_("problem"), blank=True)
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("asked by"))
    asked_at = models.DateTimeField(_("asked"), default=clock.now)

    class Meta:
        verbose_name = _("rehearsal")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.get_market_display()} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("rehearsal", args=[self.pk])

    @property
    def tone(self) -> str:
        return "good" if self.state == self.State.DONE else "bad" if self.problem else "info"
