from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.accounts.models import Organisation
from portal.casework.models import Case
from portal.rulebook.markets import Market, get_market, market_choices


class Inquiry(models.Model):
    """Its case has no parties, since a party sees its case. Those that it is about are its subjects."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="inquiry", verbose_name=_("case"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)
    subjects = models.ManyToManyField(Organisation, blank=True, related_name="+", verbose_name=_("about"))
    grounds = models.TextField(_("grounds"))

    class Meta:
        verbose_name = _("inquiry")
        verbose_name_plural = _("inquiries")

    def __str__(self) -> str:
        return str(self.case)

    def get_absolute_url(self) -> str:
        return self.case.get_absolute_url()

    @property
    def rules(self) -> Market:
        return get_market(self.market)
