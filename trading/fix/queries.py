"""FIX sessions as one person may see them."""

from collections import Counter

from django.db.models import QuerySet

from membership.queries import firms_for
from portal.accounts.models import User
from trading.fix.models import CONNECTED, FixSession


def sessions_for(viewer: User) -> QuerySet[FixSession]:
    return FixSession.objects.filter(firm__in=firms_for(viewer)).select_related("firm", "customer").defer("progress")


def connected_firms() -> Counter[int]:
    """How many sessions each has on the live market."""
    live = FixSession.objects.filter(CONNECTED).exclude(kind=FixSession.Kind.CONFORMANCE)
    return Counter(live.values_list("firm", flat=True))
