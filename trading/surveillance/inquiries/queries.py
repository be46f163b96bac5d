from django.db.models import Q, QuerySet

from instruments.models import Instrument
from membership.models import Membership
from portal.accounts.models import Organisation, User
from portal.casework.queries import cases_for
from trading.surveillance.inquiries.models import Inquiry


def inquiries_for(viewer: User) -> QuerySet[Inquiry]:
    return Inquiry.objects.filter(case__in=cases_for(viewer)).select_related("case__owner").prefetch_related("subjects")


def under_the_rules(market: str = "") -> QuerySet[Organisation]:
    """The firms and issuers that a market's rules bind or have bound, or any market's."""
    on_market = Q(market=market) if market else Q()
    firms, issuers = Membership.objects.filter(on_market), Instrument.objects.filter(on_market, issuer__isnull=False)
    return Organisation.objects.filter(Q(pk__in=firms.values("firm")) | Q(pk__in=issuers.values("issuer")))
