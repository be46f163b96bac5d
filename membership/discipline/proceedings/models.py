from __future__ import annotations

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from membership.discipline.matter import EURO, Investigated
from membership.discipline.sanctions.models import Sanction
from membership.measures.models import Measure
from membership.records.models import QUIET
from portal import clock
from portal.accounts.models import User
from portal.language.fields import PhraseField
from portal.notices.models import Notice


class Proceeding(Investigated):
    class FullText(models.TextChoices):
        DECISION = "decision", _("The whole decision")
        ACTS = "acts", _("The whole decision, with the acts of the proceeding and the Appeals Board's decision")

    provisions = models.CharField(_("provisions breached"), max_length=300)
    allegation = models.TextField(_("alleged violation"))
    violated_on = models.DateField(_("day of the violation"))
    learned_on = models.DateField(_("day on which the venue learned of it"))

    brief_days = models.PositiveSmallIntegerField(_("days for a brief"), null=True, blank=True)
    notified_on = models.DateField(_("notified"), null=True, blank=True)
    brief_by = models.DateField(_("brief due"), null=True, blank=True)
    intended = models.ForeignKey(Sanction, verbose_name=_("measure indicated"), null=True, blank=True, **QUIET)
    wants_hearing = models.BooleanField(_("the party asked for a hearing"), default=False)
    is_answered = models.BooleanField(_("the party has given its whole answer"), default=False)

    decided_on = models.DateField(_("decided"), null=True, blank=True)
    appeal_by = models.DateField(_("appeal due"), null=True, blank=True)
    is_by_default = models.BooleanField(_("applied by default"), default=False)
    imposed = models.ForeignKey(Sanction, verbose_name=_("measure applied"), null=True, blank=True, **QUIET)
    # What is left of it after any review.
    in_force = models.ForeignKey(Sanction, verbose_name=_("measure that stands"), null=True, blank=True, **QUIET)
    costs = models.DecimalField(_("costs, in euro"), null=True, blank=True, **EURO)
    # The record by which a suspension or an exclusion reaches the engine.
    bar = models.ForeignKey(Measure, verbose_name=_("bar on trading"), null=True, blank=True, **QUIET)
    ends_membership = models.BooleanField(_("the membership is still to end"), default=False)

    notice = models.ForeignKey(Notice, verbose_name=_("publication"), null=True, blank=True, **QUIET)
    full_text = models.CharField(_("asked to be published"), max_length=10, choices=FullText, blank=True)
    full_notice = models.ForeignKey(Notice, verbose_name=_("publication in full"), null=True, blank=True, **QUIET)

    class Meta:
        verbose_name = _("disciplinary proceeding")
        ordering = ["-id"]
        constraints = [models.CheckConstraint(condition=Q(learned_on__gte=F("violated_on")), name="learned_afterwards")]

    @property
    def hearing(self) -> Hearing | None:
        """The latest that was set."""
        return self.hearings.last()


class Brief(models.Model):
    proceeding = models.ForeignKey(Proceeding, models.PROTECT, related_name="briefs", verbose_name=_("proceeding"))
    # Set for a further brief.
    after = models.OneToOneField(
        "Hearing",
        models.PROTECT,
        related_name="further_brief",
        verbose_name=_("after the hearing"),
        null=True,
        blank=True,
    )
    text = PhraseField(_("text"))
    submitted_by = models.ForeignKey(User, verbose_name=_("submitted by"), **QUIET)
    submitted_at = models.DateTimeField(_("submitted"), default=clock.now)

    class Meta:
        verbose_name = _("written brief")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(_("Further brief") if self.after_id else _("Written brief"))


class Hearing(models.Model):
    class Outcome(models.TextChoices):
        HELD = "held", _("The party attended")
        MISSED = "missed", _("The party stayed away without due cause")
        MOVED = "moved", _("Moved to another day")

    class Capacity(models.TextChoices):
        LEGAL = "legal_representative", _("Its legal representative")
        APPOINTED = "appointed", _("A person appointed for the hearing")

    proceeding = models.ForeignKey(Proceeding, models.PROTECT, related_name="hearings", verbose_name=_("proceeding"))
    at = models.DateTimeField(_("day and time"))
    place = models.CharField(_("place"), max_length=200)
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome, blank=True)
    representative = models.CharField(_("represented by"), max_length=150, blank=True)
    capacity = models.CharField(_("acting as"), max_length=30, choices=Capacity, blank=True)
    lawyer = models.CharField(_("lawyer"), max_length=150, blank=True)
    minutes = models.TextField(_("minutes"), blank=True)
    brief_by = models.DateField(_("further brief due"), null=True, blank=True)

    class Meta:
        verbose_name = _("hearing")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.proceeding}: {self.place}"
