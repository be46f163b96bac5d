from django.db.models import QuerySet

from membership.admission.conformance import Result
from membership.admission.queries import own_firm, signed_applications
from membership.firms.models import Firm
from membership.queries import FIRM_MANAGERS, firms_for, member_markets
from portal.accounts.models import User
from portal.rulebook.markets import Market, all_markets
from trading.conformance.models import ConformanceTest
from trading.conformance.steps import steps_of


def tests_for(viewer: User) -> QuerySet[ConformanceTest]:
    return ConformanceTest.objects.filter(firm__in=firms_for(viewer)).select_related("firm", "session")


def markets_to_test(firm: Firm | None) -> list[Market]:
    """Those that it is a member of, or has signed a request for."""
    if firm is None:
        return []
    codes = {market.code for market in member_markets(firm)}.union(
        *(each.live_markets for each in signed_applications(firm))
    )
    return [market for market in all_markets().values() if market.code in codes]


def may_start(viewer: User) -> bool:
    return viewer.has_role(*FIRM_MANAGERS) and bool(markets_to_test(own_firm(viewer)))


def results_of(firm_id: int) -> dict[str, Result]:
    """A test of an update does not undo an earlier pass."""
    tests = ConformanceTest.objects.filter(firm=firm_id).exclude(state=ConformanceTest.State.ABANDONED)
    return {
        each.market: Result(each.system, each.get_absolute_url(), len(each.ticks), len(steps_of(each)), each.passed_at)
        for each in sorted(tests, key=lambda each: (not each.is_open, each.pk))
    }
