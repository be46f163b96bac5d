from django.db.models import Q, QuerySet

from portal.accounts.models import User
from portal.accounts.roles import Role
from trading.engine.commands import NEGOTIATED
from trading.orders.models import Order
from trading.orders.queries import FIRM_VIEWERS


def proposals_for(viewer: User) -> QuerySet[Order]:
    """Each negotiated trade as it was entered. Of another firm's, a viewer may be shown only the terms."""
    found = Order.objects.filter(type=NEGOTIATED, answers=None).select_related("instrument", "firm", "counterparty")
    if viewer.has_role(Role.SUPERVISION_STAFF):
        return found
    firm = viewer.organisation_id if viewer.has_role(*FIRM_VIEWERS) else 0
    return found.filter(Q(firm=firm) | Q(counterparty=firm))


def awaiting(viewer: User) -> QuerySet[Order]:
    return proposals_for(viewer).filter(counterparty=viewer.organisation_id or 0, open_qty__gt=0)
