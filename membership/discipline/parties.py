"""Against whom a measure can be taken, and which."""

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from membership.firms.models import Membership
from portal import clock
from portal.accounts.models import Organisation, RoleGrant
from portal.accounts.roles import Role
from portal.rulebook.markets import Market
from portal.rulebook.refusal import RuleViolation


def _issuers() -> Q:
    return Q(pk__in=RoleGrant.objects.filter(role=Role.ISSUER).values("organisation"))


def possible_parties() -> QuerySet[Organisation]:
    """A former member still answers for what it did."""
    return Organisation.objects.filter(Q(pk__in=Membership.objects.values("firm")) | _issuers())


def check_party(party: Organisation, market: Market) -> None:
    if Membership.objects.filter(firm=party.pk, market=market.code).exists():
        return
    rule, facts = market.articles["sanctions"], {"party": party, "market": market.name}
    if not Organisation.objects.filter(_issuers(), pk=party.pk).exists():
        raise RuleViolation(rule, _("%(party)s has never been a member of %(market)s.") % facts)
    if not market.option("sanctions_issuers", on=clock.today()):
        raise RuleViolation(rule, _("On %(market)s these measures apply only to members, and not to issuers.") % facts)


def membership_of(party: int, market: str) -> Membership | None:
    return Membership.objects.on(clock.today()).filter(firm=party, market=market).select_related("firm").first()
