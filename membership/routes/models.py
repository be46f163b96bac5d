from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.records.models import Record
from portal.accounts.models import Organisation
from portal.rulebook.markets import market_choices
from portal.web.vocabulary import term


def markets_or_every() -> list[tuple[str, StrOrPromise]]:
    return [("", _("Every market")), *market_choices()]


class _Route(Record):
    # Empty for every market of the firm. One that names a market comes first there.
    market = models.CharField(_("market"), max_length=20, choices=markets_or_every, blank=True)

    class Meta:
        abstract = True


class SettlementArrangement(_Route):
    class Route(models.TextChoices):
        DIRECT = "direct", _("Directly, as a participant in the settlement system")
        INDIRECT = "indirect", _("Through a settlement agent")

    # Empty for the whole market.
    segment = models.CharField(_("segment"), max_length=30, blank=True)
    route = models.CharField(_("settles"), max_length=10, choices=Route)
    agent_name = models.CharField(_("settlement agent"), max_length=200, blank=True)
    agent_email = models.EmailField(_("who signs for the agent"), blank=True)
    agent = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("agent's organisation")
    )
    bic = models.CharField(_("participant's BIC"), max_length=11)
    account = models.CharField(_("securities account"), max_length=35)

    class Meta:
        verbose_name = _("settlement arrangement")
        constraints = [
            models.CheckConstraint(
                condition=Q(route="direct") | Q(agent__isnull=False), name="indirect_settlement_has_agent"
            )
        ]

    def __str__(self) -> str:
        how = _("through %(agent)s") % {"agent": self.agent_name} if self.agent_name else _("directly")
        return f"{', '.join(filter(None, [self.get_market_display(), self.get_segment_display()]))}: {how}"

    def get_segment_display(self) -> str:
        return term(self.segment)


class ClearingArrangement(_Route):
    class Route(models.TextChoices):
        DIRECT = "direct", _("As a member of the central counterparty")
        GENERAL = "general", _("Through a general clearing member")

    route = models.CharField(_("clears"), max_length=10, choices=Route)
    clearing_member = models.CharField(_("general clearing member"), max_length=200, blank=True)
    clearing_member_lei = models.CharField(_("its LEI"), max_length=20, blank=True)

    class Meta:
        verbose_name = _("clearing arrangement")

    def __str__(self) -> str:
        how = _("through %(agent)s") % {"agent": self.clearing_member} if self.clearing_member else _("directly")
        return f"{self.get_market_display()}: {how}"
