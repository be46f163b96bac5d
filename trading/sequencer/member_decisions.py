"""Turns what membership has decided into commands for the engine."""

from decimal import Decimal

from msgspec.structs import replace

from membership.events import DeletionRequested, MembershipChanged, OrderLimits, ShortCodesChanged, Standing
from trading.engine.commands import CloseOut, Command, CustomerAccess, DeleteOrders, Limits, SetMember, SetShortCodes
from trading.units import to_basis_points, to_units

# The refusal that each status gives.
BARRED_AS = {"not_started": "member_not_started", "gone": "member_gone"}


def member_command(event: MembershipChanged | ShortCodesChanged | DeletionRequested) -> Command:
    member = str(event.firm)
    if isinstance(event, ShortCodesChanged):
        return SetShortCodes(member, event.added, tuple(event.retired))
    if isinstance(event, DeletionRequested):
        orders = None if event.orders is None else [str(number) for number in event.orders]
        return DeleteOrders(str(event.request), event.market, member, event.access_codes, orders)
    first, *later = (_member(event.market, member, standing) for standing in event.standings)
    return replace(first, later=tuple(later))


def _limits(limits: OrderLimits) -> Limits:
    distance_bp = None if limits.most_distance is None else to_basis_points(limits.most_distance)
    value = None if limits.most_value is None else to_units(Decimal(limits.most_value))
    return Limits(limits.rule, limits.most_qty, value, distance_bp, limits.most_per_second)


def _member(market: str, member: str, standing: Standing) -> SetMember:
    return SetMember(
        market,
        member,
        standing.access_codes,
        suspended_under=standing.rule,
        self_match_codes=tuple(standing.self_match_codes),
        answers_requests=standing.answers_requests,
        barred_as=BARRED_AS.get(standing.status, "member_suspended"),
        close_outs=tuple(CloseOut(str(each.id), each.isin, each.side, each.qty) for each in standing.close_outs),
        inactive_codes=standing.inactive_codes,
        liquidity_codes=tuple(standing.liquidity_codes),
        algorithms=tuple(standing.algorithms),
        unsettled_segments=tuple(standing.unsettled_segments),
        lacks_clearing=standing.lacks_clearing,
        customers={
            id: CustomerAccess(_limits(each.limits), each.access_code, each.is_professional, each.suspended_under)
            for id, each in standing.customers.items()
        },
        limits=tuple(map(_limits, standing.limits)),
        from_day=standing.day.isoformat(),
    )
