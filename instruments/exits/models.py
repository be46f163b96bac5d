from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.terms.models import Instrument
from portal.casework.models import Case
from portal.language.fields import PhrasesField


class Proceeding(models.Model):
    """A question about one instrument that listing staff must answer."""

    class Kind(models.TextChoices):
        REQUEST = "request", _("Request for delisting")
        REVOCATION = "revocation", _("Revocation after a long suspension")
        RESTRICTION = "restriction", _("Restriction to professional investors")
        LIFTING = "lifting", _("End of the restriction to professional investors")

    case = models.OneToOneField(Case, models.PROTECT, related_name="proceeding", verbose_name=_("case"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="proceedings", verbose_name=_("instrument"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    rule = models.CharField(_("article"), max_length=40)
    # Pairs of a question and its answer.
    facts = PhrasesField(_("facts"), default=list)
    preferred_day = models.DateField(_("preferred day"), null=True, blank=True)
    by_resolution = models.BooleanField(_("approved by the holders' meeting"), default=False)

    class Meta:
        verbose_name = _("proceeding")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.case.title
