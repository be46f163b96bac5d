"""Who sees a request and its responses (ExtraMOT 2060.1, 2060.3)."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When

from membership.codes.queries import responder_authorisations
from membership.models import Firm
from membership.queries import own_memberships
from portal.accounts.models import User
from portal.accounts.roles import Role
from trading.engine.commands import BUY, REQUEST
from trading.orders.models import Order
from trading.orders.queries import FIRM_VIEWERS


def requests_for(viewer: User) -> QuerySet[Order]:
    """A firm's own, those now open to it, and those that it responded to. Show each through `seen_by`."""
    found = Order.objects.filter(type=REQUEST).select_related("instrument", "firm")
    if viewer.has_role(Role.SUPERVISION_STAFF):
        return found
    if not viewer.has_role(*FIRM_VIEWERS):
        return found.none()
    firm = viewer.organisation_id or 0
    authorised = responder_authorisations().filter(
        firm=firm, market__in=own_memberships(viewer).filter(suspended_under="").values("market")
    )
    is_addressed = Q(addressees=[]) | Q(addressees__contains=[firm])
    is_open_to_it = Q(open_qty__gt=0, instrument__market__in=authorised.values("market")) & is_addressed
    return found.filter(Q(firm=firm) | is_open_to_it | Exists(Order.objects.filter(answers=OuterRef("pk"), firm=firm)))


@dataclass(frozen=True)
class SeenResponse:
    order: Order
    is_own: bool
    # None where the request is anonymous: a response follows its request.
    firm: Firm | None


@dataclass(frozen=True)
class SeenRequest:
    """A request with only what one viewer may know of it."""

    order: Order
    is_own: bool
    firm: Firm | None
    side: str | None
    to: list[Firm]
    limit_price: Decimal | None
    least_responses: int | None
    responses: list[SeenResponse]


def with_requester(requests: QuerySet[Order], viewer: User) -> QuerySet[Order]:
    """Adds `requester`, a name or None, so that searching and sorting cannot reveal an anonymous one."""
    is_shown = Q(pk__isnull=False) if viewer.is_staff else Q(is_anonymous=False) | Q(firm=viewer.organisation_id or 0)
    return requests.annotate(requester=Case(When(is_shown, then="firm__name")))


def seen_by(viewer: User, request: Order) -> SeenRequest:
    firm_id = viewer.organisation_id
    sees_all = viewer.is_staff or request.firm_id == firm_id
    shown = [order for order in request.replies.all() if sees_all or order.firm_id == firm_id]
    responses = [
        SeenResponse(
            order,
            order.firm_id == firm_id,
            order.firm if viewer.is_staff or order.firm_id == firm_id or not request.is_anonymous else None,
        )
        for order in sorted(shown, key=_ranking)
    ]
    return SeenRequest(
        order=request,
        is_own=request.firm_id == firm_id,
        firm=request.firm if sees_all or not request.is_anonymous else None,
        # Responders are not told which way a request was executed.
        side=(request.side if sees_all or not request.filled_qty else "") or None,
        to=list(Firm.objects.filter(pk__in=request.addressees)) if sees_all and request.addressees else [],
        limit_price=request.price if sees_all else None,
        least_responses=request.least_responses if sees_all else None,
        responses=responses,
    )


def _ranking(response: Order) -> tuple[bool, str, Decimal, int]:
    price = response.price or Decimal()
    is_gone = not response.open_qty and not response.filled_qty
    return is_gone, response.side, -price if response.side == BUY else price, response.pk
