"""Orders and trades as one person may see them: their firm's, a customer's own, or all of them for supervision."""

from django.db.models import Exists, OuterRef, QuerySet

from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from trading.orders.models import Fill, MarketDay, Order, PartitionDay
from trading.sequencer.models import PARTITION, Partition

FIRM_VIEWERS = (*TRADING_ROLES, Role.BACK_OFFICE, Role.COMPLIANCE_OFFICER)
VIEWERS = (*FIRM_VIEWERS, Role.SUPERVISION_STAFF)
# Whoever has orders of their own to look at.
OWNERS = (*FIRM_VIEWERS, Role.CUSTOMER)


def scope_of(viewer: User) -> dict[str, object]:
    if viewer.has_role(Role.SUPERVISION_STAFF):
        return {}
    return {"firm": viewer.organisation_id} if viewer.has_role(*FIRM_VIEWERS) else {"pk__in": []}


def orders_for(viewer: User) -> QuerySet[Order]:
    scope = {"customer": viewer.organisation_id} if viewer.has_role(Role.CUSTOMER) else scope_of(viewer)
    return Order.objects.filter(**scope).select_related("instrument")


def fills_for(viewer: User) -> QuerySet[Fill]:
    scope = {"order__customer": viewer.organisation_id} if viewer.has_role(Role.CUSTOMER) else scope_of(viewer)
    return Fill.objects.filter(**scope).select_related("trade__instrument")


def ended_days() -> QuerySet[MarketDay]:
    """Those that every partition has ended, so that none of their contracts can still be on the way."""
    its_end = PartitionDay.objects.filter(
        partition=OuterRef("number"), market=OuterRef(OuterRef("market")), day=OuterRef(OuterRef("day"))
    )
    behind = Partition.objects.filter(~Exists(its_end), number__gt=PARTITION, first_day__lte=OuterRef("day"))
    return MarketDay.objects.filter(~Exists(behind))
