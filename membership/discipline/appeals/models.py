from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from membership.discipline.board.models import Seat
from membership.discipline.matter import EURO, Matter
from membership.discipline.proceedings.models import Proceeding
from membership.discipline.sanctions.models import Sanction
from membership.measures.models import Measure
from membership.records.models import QUIET
from portal.language.fields import PhraseField


class Finding(models.TextChoices):
    """Of the Appeals Board, or of the arbitrators."""

    STANDS = "stands", _("The measure stands")
    REDUCED = "reduced", _("The measure is too severe")
    ANNULLED = "annulled", _("The measure is unfounded")


class Side(models.TextChoices):
    PARTY = "party", _("The party")
    VENUE = "venue", _("The venue")


class Appeal(Matter):
    proceeding = models.OneToOneField(
        Proceeding, models.PROTECT, related_name="appeal", verbose_name=_("proceeding"), null=True, blank=True
    )
    measure = models.OneToOneField(
        Measure, models.PROTECT, related_name="appeal", verbose_name=_("measure"), null=True, blank=True
    )
    petition = models.TextField(_("petition"))
    filed_on = models.DateField(_("filed"))
    decide_by = models.DateField(_("decision due"))
    assigned_to = models.ForeignKey(Seat, verbose_name=_("assigned to"), null=True, blank=True, **QUIET)

    # Also set where the Board's time ran out, which leaves no finding.
    decided_on = models.DateField(_("decided"), null=True, blank=True)
    decided_by = models.CharField(_("decided by"), max_length=500, blank=True)
    finding = models.CharField(_("finding"), max_length=10, choices=Finding, blank=True)
    lesser = models.ForeignKey(Sanction, verbose_name=_("lesser measure"), null=True, blank=True, **QUIET)
    reasons = models.TextField(_("reasons"), blank=True)
    fees = models.DecimalField(_("fees of the Board, in euro"), null=True, blank=True, **EURO)
    loser = models.CharField(_("who bears the fees"), max_length=10, choices=Side, blank=True)
    response = PhraseField(_("the venue's response"), blank=True)
    arbitration_by = models.DateField(_("last day for arbitration"), null=True, blank=True)

    class Meta:
        verbose_name = _("appeal")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(condition=Q(proceeding=None) ^ Q(measure=None), name="appeal_has_one_subject")
        ]

    @property
    def subject(self) -> str:
        return str(self.proceeding.imposed if self.proceeding else self.measure)
