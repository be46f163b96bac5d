from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.accounts.models import Organisation
from portal.casework.models import Case
from portal.rulebook.markets import Market, get_market, market_choices
from trading.surveillance.inquiries.models import Inquiry


class Requirement(models.TextChoices):
    """The conditions of rule 1020, which are all that an inspection may verify."""

    SYSTEMS = "systems", _("Technological systems and interconnections")
    STAFF = "staff", _("Enough qualified staff")
    CONTROLS = "controls", _("Internal procedures and controls for trading")
    SETTLEMENT = "settlement", _("Settlement procedures, and participation in settlement")


class Request(models.Model):
    """What the venue asks of a firm or an issuer under rule 1210. Its case is all that they see."""

    class Kind(models.TextChoices):
        # Each is also the name of its article.
        INFORMATION = "information_request", _("Request for information")
        MEETING = "meeting", _("Meeting")
        INSPECTION = "inspection", _("Inspection")

    case = models.OneToOneField(Case, models.PROTECT, related_name="verification", verbose_name=_("case"))
    # Empty for a routine one, which looks the same to its party.
    inquiry = models.ForeignKey(
        Inquiry, models.PROTECT, null=True, blank=True, related_name="requests", verbose_name=_("inquiry")
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    party = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("addressed to"))
    text = models.TextField(_("what is asked"))
    due_on = models.DateField(_("answer by"), null=True, blank=True)
    at = models.DateTimeField(_("when"), null=True, blank=True)
    place = models.CharField(_("where"), max_length=300, blank=True)
    requirements = ArrayField(
        models.CharField(max_length=20, choices=Requirement), default=list, blank=True, verbose_name=_("it verifies")
    )
    provider = models.CharField(_("at the premises of its provider of systems"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("request to a firm or issuer")
        verbose_name_plural = _("requests to firms and issuers")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.case)

    def get_absolute_url(self) -> str:
        return self.case.get_absolute_url()

    def get_requirements_display(self) -> list[str]:
        return [str(Requirement(each).label) for each in self.requirements]

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def rule(self) -> str:
        return self.rules.articles[self.kind]
