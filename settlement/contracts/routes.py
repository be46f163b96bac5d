"""How a firm settles and clears the contracts of a day."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cache

from membership.models import ClearingArrangement, SettlementArrangement
from membership.routes.queries import settlement_routes
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.markets import get_market


class Routes:
    """An arrangement that ends on a day still carries that day's contracts."""

    def __init__(self, firms: Iterable[int | None]) -> None:
        confirmed = {"firm__in": set(firms) - {None}, "state": SettlementArrangement.State.CONFIRMED}
        self._settling: dict[int | None, list[SettlementArrangement]] = defaultdict(list)
        self._clearing: dict[int | None, list[ClearingArrangement]] = defaultdict(list)
        for each in SettlementArrangement.objects.filter(**confirmed).select_related("agent").order_by("pk"):
            self._settling[each.firm_id].append(each)
        for other in ClearingArrangement.objects.filter(**confirmed).order_by("pk"):
            self._clearing[other.firm_id].append(other)
        self.settlement, self.clearing = cache(self._settlement), cache(self._clearer)

    def _settlement(self, firm: int | None, market: str, segment: str, day: date) -> SettlementArrangement | None:
        own = self._settling[firm]
        on_days = (settlement_routes(own, get_market(market), each).get(segment) for each in (day, day - ONE_DAY))
        begun = (each for each in reversed(own) if each.since <= day)
        return next(filter(None, on_days), None) or next(begun, None)

    def _clearer(self, firm: int | None, market: str, day: date) -> ClearingArrangement | None:
        begun = [each for each in self._clearing[firm] if each.since <= day and each.market in ("", market)]
        return max(begun, key=lambda each: (each.is_in_force(day), each.market, each.pk), default=None)
