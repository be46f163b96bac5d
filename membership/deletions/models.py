from functools import cached_property

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from membership.records.models import QUIET, Record
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.outbox.events import is_effective
from portal.rulebook.markets import market_choices
from portal.rulebook.refusal import RuleViolation


class CancelListEntry(Record):
    access_code = models.CharField(_("access code"), max_length=20)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    name = models.CharField(_("full name"), max_length=150)
    email = models.EmailField(_("email address"))
    phone = models.CharField(_("phone"), max_length=30)

    class Meta:
        verbose_name = _("entry of a cancel list")
        verbose_name_plural = _("entries of cancel lists")

    def __str__(self) -> str:
        return f"{self.name} · {self.access_code}"


class DeletionRequest(models.Model):
    """One that was refused is kept too."""

    class Scope(models.TextChoices):
        ALL = "all", _("All of the firm's orders")
        CODE = "code", _("Those of one access code")
        NAMED = "named", _("Named orders")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    scope = models.CharField(_("orders to delete"), max_length=10, choices=Scope)
    # The codes that it is carried out on, and those on whose lists its author is not.
    access_codes = ArrayField(models.CharField(max_length=20), default=list, verbose_name=_("access codes"))
    codes_left = ArrayField(models.CharField(max_length=20), default=list, verbose_name=_("access codes left alone"))
    orders = ArrayField(models.BigIntegerField(), null=True, blank=True, verbose_name=_("named orders"))
    name = models.CharField(_("asked by"), max_length=150)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    reason = models.TextField(_("reason"))
    is_by_phone = models.BooleanField(_("by phone"), default=False)
    recorded_by = models.ForeignKey(User, verbose_name=_("recorded by"), **QUIET)
    asked_at = models.DateTimeField(_("asked"), default=clock.now)
    refused_under = models.CharField(_("refused under"), max_length=40, blank=True)
    refusal = PhraseField(_("why it was refused"), blank=True)
    last_event = models.PositiveBigIntegerField(_("last event for the engine"), default=0)

    class Meta:
        verbose_name = _("deletion request")
        ordering = ["-id"]

    def __str__(self) -> str:
        return _("Deletion request %(id)s") % {"id": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("deletion", args=[self.pk])

    @property
    def violation(self) -> RuleViolation:
        return RuleViolation(self.refused_under, self.refusal)

    @cached_property
    def is_effective(self) -> bool:
        """Read once, or a page could say that it is done and list the orders as they were before."""
        return is_effective(self.last_event)

    @property
    def state(self) -> str:
        return "refused" if self.refused_under else "done" if self.is_effective else "waiting"

    @property
    def status(self) -> str:
        return str(
            {"refused": _("Refused"), "done": _("Carried out"), "waiting": _("Waiting for the engine")}[self.state]
        )

    @property
    def tone(self) -> str:
        return {"refused": "bad", "done": "good", "waiting": "warn"}[self.state]
