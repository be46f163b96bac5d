from __future__ import annotations

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal import clock
from portal.accounts.models import Organisation, User
from portal.casework.workflows import State, Workflow, kind_choices, workflows
from portal.language.fields import PhraseField


class Case(models.Model):
    reference = models.CharField(_("reference"), max_length=30, unique=True)
    kind = models.CharField(_("kind"), max_length=40, choices=kind_choices)
    title = PhraseField(_("title"))
    state = models.CharField(_("state"), max_length=40)
    parties = models.ManyToManyField(Organisation, blank=True, related_name="cases", verbose_name=_("parties"))
    owner = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("owner"))
    # Where parties share their roles, the one that it waits for.
    turn = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("waits for")
    )
    deadline = models.DateField(_("deadline"), null=True, blank=True)
    deadline_rule = models.CharField(_("article of the deadline"), max_length=40, blank=True)
    reminded_on = models.DateField(_("last reminder"), null=True, blank=True)
    opened_at = models.DateTimeField(_("opened"), default=clock.now)
    closed_at = models.DateTimeField(_("closed"), null=True, blank=True)

    class Meta:
        verbose_name = _("case")
        ordering = ["-id"]
        indexes = [models.Index(fields=["kind", "state"])]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.reference])

    @property
    def workflow(self) -> Workflow:
        return workflows[self.kind]

    @property
    def stage(self) -> State:
        return self.workflow.states[self.state]

    @property
    def status(self) -> StrOrPromise:
        return self.stage.label

    @property
    def tone(self) -> str:
        return self.stage.tone

    @property
    def is_overdue(self) -> bool:
        return self.deadline is not None and self.deadline < clock.today()

    def pending_decision(self) -> Decision | None:
        return self.decisions.filter(status=Decision.Status.PROPOSED).first()


class Document(models.Model):
    case = models.ForeignKey(Case, models.PROTECT, related_name="documents", verbose_name=_("case"))
    label = PhraseField(_("what it is"), blank=True)
    name = models.CharField(_("file name"), max_length=255)
    # Named by its hash, under the private storage. No URL serves it but the case's own.
    path = models.CharField(_("stored as"), max_length=200)
    content_type = models.CharField(_("type"), max_length=100)
    size = models.PositiveBigIntegerField(_("size"))
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    is_staff_only = models.BooleanField(_("staff only"), default=False)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("uploaded by"))
    uploaded_at = models.DateTimeField(_("uploaded"), default=clock.now)

    class Meta:
        verbose_name = _("document")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("case_document", args=[self.case.reference, self.pk])


class TimelineEntry(models.Model):
    """A step, a message or a staff note."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="timeline", verbose_name=_("case"))
    at = models.DateTimeField(_("at"), default=clock.now)
    # Empty where the venue acted by itself.
    actor = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("by"))
    summary = PhraseField(_("summary"))
    body = PhraseField(_("text"), blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, blank=True, verbose_name=_("document"))
    is_staff_only = models.BooleanField(_("staff only"), default=False)

    class Meta:
        verbose_name = _("timeline entry")
        verbose_name_plural = _("timeline entries")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.summary)


class Decision(models.Model):
    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Proposed")
        APPROVED = "approved", _("Approved")
        RETURNED = "returned", _("Sent back")
        LAPSED = "lapsed", _("Lapsed")

    case = models.ForeignKey(Case, models.PROTECT, related_name="decisions", verbose_name=_("case"))
    outcome = models.CharField(_("outcome"), max_length=40)
    reasons = models.TextField(_("reasons"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PROPOSED)
    proposed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("proposed by"))
    proposed_at = models.DateTimeField(_("proposed"), default=clock.now)
    reviewed_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("second person")
    )
    reviewed_at = models.DateTimeField(_("reviewed"), null=True, blank=True)

    class Meta:
        verbose_name = _("decision")
        constraints = [
            models.UniqueConstraint(fields=["case"], condition=Q(status="proposed"), name="one_pending_decision"),
            models.CheckConstraint(condition=~Q(reviewed_by=F("proposed_by")), name="decision_takes_two_people"),
        ]

    def __str__(self) -> str:
        return f"{self.case}: {self.outcome}"
