"""What the typed record of every disciplinary case has."""

from datetime import date
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from membership.records.models import QUIET
from portal import clock
from portal.accounts.models import Organisation, User
from portal.casework.models import Case
from portal.casework.workflows import Deadline
from portal.rulebook.markets import Market, get_market, market_choices
from portal.rulebook.time_limits import TimeLimit

EURO: dict[str, Any] = {"max_digits": 12, "decimal_places": 2}


class Matter(models.Model):
    case = models.OneToOneField(Case, models.PROTECT, related_name="%(app_label)s_%(class)s", verbose_name=_("case"))
    party = models.ForeignKey(Organisation, models.PROTECT, related_name="+", verbose_name=_("party"))
    market = models.CharField(_("market"), max_length=20, choices=market_choices)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.case)

    def get_absolute_url(self) -> str:
        return self.case.get_absolute_url()

    @property
    def rules(self) -> Market:
        return get_market(self.market)

    @property
    def tone(self) -> str:
        return self.case.tone

    def limit(self, name: str) -> TimeLimit:
        return self.rules.time_limit(name, on=clock.today())

    def deadline(self, name: str, event: date) -> Deadline:
        limit = self.limit(name)
        return Deadline(limit.ends(event), limit.rule)


class Investigated(Matter):
    """Its decision is approved by somebody who has had no hand in it, or in the case that it came from."""

    # For staff alone: it can be an alert or an inquiry, of which the party must never learn.
    source = models.ForeignKey(Case, verbose_name=_("comes from"), null=True, blank=True, **QUIET)
    investigators = models.ManyToManyField(User, blank=True, related_name="+", verbose_name=_("investigators"))
    # What an approver writes while reviewing is no investigating, so the timeline is read on from the last review.
    reviewed_up_to = models.PositiveBigIntegerField(_("last timeline entry of a review"), default=0)

    class Meta:
        abstract = True
