from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from membership.discipline.matter import EURO
from portal.casework.models import Decision
from portal.templatetags import figures

WARNING, CENSURE, FINE, SUSPENSION, EXCLUSION = "warning", "censure", "fine", "suspension", "exclusion"
# From the lightest to the gravest.
MEASURES = {
    WARNING: _("Written warning"),
    CENSURE: _("Written censure"),
    FINE: _("Fine"),
    SUSPENSION: _("Suspension from trading"),
    EXCLUSION: _("Exclusion from trading"),
}
# Each one's name among a market's articles.
ARTICLES = {name: name for name in MEASURES} | {SUSPENSION: "sanction_suspension"}
# In the order of the paragraphs of C012.
CRITERIA = {
    "impact": _("Impact on the market, actual and possible, and on an issuer's finances"),
    "extent": _("Size, duration and nature of the violation"),
    "discovery": _("How the venue learned of it"),
    "benefit": _("What the party gained"),
    "reaction": _("The party's response to requests, and its conduct now and before"),
    "fault": _("Degree of intent or negligence"),
    "controls": _("How its internal controls worked"),
    "record": _("Its earlier violations"),
    "size": _("Size of the party and of its group"),
    "repetition": _("Several provisions breached, or one breached repeatedly"),
}


class Sanction(models.Model):
    """One or more measures, as they were indicated, proposed or reduced. It never changes once it is stored."""

    class Publication(models.TextChoices):
        NAMED = "named", _("With the party's name")
        UNNAMED = "unnamed", _("Without its name")
        NONE = "none", _("Not published")

    decision = models.OneToOneField(
        Decision, models.PROTECT, related_name="sanction", verbose_name=_("proposal"), null=True, blank=True
    )
    measures = ArrayField(models.CharField(max_length=20), verbose_name=_("measures"))
    fine = models.DecimalField(_("fine, in euro"), null=True, blank=True, **EURO)
    suspension_days = models.PositiveSmallIntegerField(_("days of suspension"), null=True, blank=True)
    reasons = models.TextField(_("reasons"), blank=True)
    criteria = models.JSONField(_("criteria"), default=dict, blank=True)
    publication = models.CharField(_("publication"), max_length=10, choices=Publication, blank=True)
    public_summary = models.TextField(_("public description of the violation"), blank=True)

    class Meta:
        verbose_name = _("sanction")

    def __str__(self) -> str:
        return "; ".join(map(self.in_words, self.measures))

    def in_words(self, measure: str) -> str:
        if measure == FINE:
            return _("Fine of %(amount)s euro") % {"amount": figures.price(self.fine)}
        if measure == SUSPENSION:
            days = self.suspension_days or 0
            text = ngettext(
                "Suspension from trading for %(days)d day", "Suspension from trading for %(days)d days", days
            )
            return text % {"days": days}
        return str(MEASURES[measure])

    @property
    def is_only_a_warning(self) -> bool:
        return self.measures == [WARNING]

    @property
    def bars_trading(self) -> bool:
        return SUSPENSION in self.measures or EXCLUSION in self.measures
