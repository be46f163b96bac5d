"""Orders and trades as one person may see them: their firm's, or all of them for supervision."""

from django.db.models import QuerySet

from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES, Role
from trading.orders.models import Fill, Order

FIRM_VIEWERS = (*TRADING_ROLES, Role.BACK_OFFICE, Role.COMPLIANCE_OFFICER)
VIEWERS = (*FIRM_VIEWERS, Role.SUPERVISION_STAFF)


def scope_of(viewer: User) -> dict[str, object]:
    if viewer.has_role(Role.SUPERVISION_STAFF):
        return {}
    return {"firm": viewer.organisation_id} if viewer.has_role(*FIRM_VIEWERS) else {"pk__in": []}


def orders_for(viewer: User) -> QuerySet[Order]:
    return Order.objects.filter(**scope_of(viewer)).select_related("instrument")


def fills_for(viewer: User) -> QuerySet[Fill]:
    return Fill.objects.filter(**scope_of(viewer)).select_related("trade__instrument")


class OrderCounter:
    """What membership and instruments ask, to say what a suspension will affect."""

    def count(self, *, firm: int | None = None, market: str | None = None, isin: str | None = None) -> int:
        given = {"firm": firm, "instrument__market": market, "instrument": isin}
        return Order.objects.filter(open_qty__gt=0, **{key: value for key, value in given.items() if value}).count()
