"""Which of a firm's arrangements serves where."""

from collections.abc import Iterable
from datetime import date

from membership.routes.models import ClearingArrangement, SettlementArrangement
from portal.rulebook.markets import Market


def settlement_segments(market: Market, day: date) -> list[str]:
    """Those that can each have a route of their own (SeDeX Sec.135.2, N2016 IA.3.1.2)."""
    return list(market.option("settlement_segments", on=day) or [])


def settlement_routes(
    arrangements: Iterable[SettlementArrangement], market: Market, day: date
) -> dict[str, SettlementArrangement | None]:
    """For each segment of instruments, the most particular arrangement in force. One with none counts as the first."""
    apart = settlement_segments(market, day)
    in_force = {(each.market, each.segment): each for each in arrangements if each.is_in_force(day)}
    routes = {}
    for segment in ("", *market.segments):
        own = (segment or apart[0]) if apart else ""
        routes[segment] = in_force.get((market.code, own)) or in_force.get((market.code, "")) or in_force.get(("", ""))
    return routes


def lacks_clearing(arrangements: Iterable[ClearingArrangement], market: Market, day: date) -> bool:
    has_route = any(each.is_in_force(day) and each.market in ("", market.code) for each in arrangements)
    return bool(market.option("clearing", on=day)) and not has_route
