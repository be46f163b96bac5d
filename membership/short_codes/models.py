from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from membership.firms.models import Firm
from membership.records.models import QUIET, Record
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhrasesField


class ShortCode(models.Model):
    """A pair is for ever: once retired, neither code can be given another partner (AIM Sec.145.7)."""

    class Kind(models.TextChoices):
        CLIENT = "client", _("Client")
        PERSON = "person", _("Person who decides")
        ALGORITHM = "algorithm", _("Algorithm")

    firm = models.ForeignKey(Firm, verbose_name=_("firm"), **QUIET)
    short_code = models.PositiveBigIntegerField(_("short code"))
    # Personal data. Only `read_long_codes` gives it out, and no message or audit entry repeats it.
    long_code = models.CharField(_("long code"), max_length=50)
    kind = models.CharField(_("stands for"), max_length=10, choices=Kind)
    since = models.DateField(_("in force from"))
    until = models.DateField(_("retired"), null=True, blank=True)

    class Meta:
        verbose_name = _("short code")
        ordering = ["short_code"]
        indexes = [models.Index(fields=["firm", "short_code"]), models.Index(fields=["firm", "long_code"])]
        constraints = [
            models.UniqueConstraint(fields=["firm", name], condition=Q(until=None), name=f"{name}_has_one_partner")
            for name in ("short_code", "long_code")
        ]

    def __str__(self) -> str:
        return str(self.short_code)


class ShortCodeImport(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting", _("In progress")
        STORED = "stored", _("Stored")
        REFUSED = "refused", _("Nothing was stored")

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", verbose_name=_("firm"))
    name = models.CharField(_("file name"), max_length=255)
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    # Emptied once it is read, since it holds long codes.
    content = models.BinaryField(_("file"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    added = models.PositiveIntegerField(_("added"), default=0)
    unchanged = models.PositiveIntegerField(_("already there"), default=0)
    problems = models.JSONField(_("problems"), default=list)
    notes = PhrasesField(_("notes"), default=list)
    uploaded_by = models.ForeignKey(User, verbose_name=_("uploaded by"), **QUIET)
    uploaded_at = models.DateTimeField(_("uploaded"), default=clock.now)

    class Meta:
        verbose_name = _("upload of short codes")
        verbose_name_plural = _("uploads of short codes")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("short_code_import", args=[self.firm_id, self.pk])

    @property
    def tone(self) -> str:
        return "info" if self.state == self.State.WAITING else "good" if self.state == self.State.STORED else "bad"


class Algorithm(Record):
    short_code = models.PositiveBigIntegerField(_("short code"))
    name = models.CharField(_("identifier"), max_length=50)
    version = models.CharField(_("version"), max_length=50, blank=True)
    is_certified = models.BooleanField(_("certified as tested"), default=False)
    environment = models.CharField(_("environment of the test"), max_length=200, blank=True)
    tested_on = models.DateField(_("tested"), null=True, blank=True)

    class Meta:
        verbose_name = _("algorithm")

    def __str__(self) -> str:
        return f"{self.name} {self.version}".strip() + f" · {self.short_code}"

    def get_short_code_display(self) -> str:
        return str(self.short_code)
