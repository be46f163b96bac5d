"""Who may know the names on a cancel list, and what a request came to."""

from collections.abc import Sequence

from django.db.models import QuerySet

from membership.codes.models import AccessCode
from membership.customers.models import DirectAccess
from membership.deletions.models import CancelListEntry, DeletionRequest
from membership.events import OrderFacts, member_orders
from membership.firms.models import Firm
from membership.queries import SUPERVISORS
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES, Role
from portal.rulebook.markets import get_market

# A sponsored customer's own people can be on its code's list.
ASKERS = (*FIRM_ROLES, Role.CUSTOMER)


def lists_in_force(firm: Firm | int) -> QuerySet[CancelListEntry]:
    return CancelListEntry.objects.on(clock.today()).filter(firm=firm)


def listable_codes(firm: Firm) -> dict[str, str]:
    """Each with its market. A sponsored customer's needs its list before staff approve it."""
    today = clock.today()
    codes = AccessCode.objects.confirmed_from(today).filter(firm=firm).values_list("code", "market")
    waiting = DirectAccess.objects.standing(today).filter(firm=firm).exclude(access_code="")
    return dict(sorted({*codes, *waiting.values_list("access_code", "market")}))


def may_read_list(viewer: User, firm: Firm | int, access_code: str, market: str) -> bool:
    if viewer.is_staff:
        return True
    readers = get_market(market).parameter("cancel_list_readers", on=clock.today()).value
    is_listed = (
        "listed" in readers
        and lists_in_force(firm).filter(access_code=access_code, email=viewer.email.lower()).exists()
    )
    return is_listed or not viewer.roles.isdisjoint(readers)


def firm_behind(asker: User) -> Firm | None:
    """A person's own firm, or the member that sponsors theirs."""
    own = asker.organisation_id or 0
    return (
        Firm.objects.filter(customers=own) if asker.has_role(Role.CUSTOMER) else Firm.objects.filter(pk=own)
    ).first()


def deletions_for(viewer: User) -> QuerySet[DeletionRequest]:
    found = DeletionRequest.objects.select_related("firm", "recorded_by")
    if viewer.has_role(*SUPERVISORS):
        return found
    return (
        found.filter(firm=viewer.organisation_id) if viewer.has_role(*FIRM_ROLES) else found.filter(recorded_by=viewer)
    )


def may_know_author(deletion: DeletionRequest, viewer: User) -> bool:
    """Naming the author of a request that was carried out tells who is on its lists."""
    if deletion.recorded_by_id == viewer.pk or deletion.refused_under:
        return True
    codes = AccessCode.objects.filter(firm=deletion.firm_id, code__in=deletion.access_codes).values_list(
        "code", "market"
    )
    return all(may_read_list(viewer, deletion.firm_id, *each) for each in set(codes))


def outcome_of(deletion: DeletionRequest) -> Sequence[OrderFacts]:
    if deletion.state != "done":
        return []
    terms = (deletion.firm_id, deletion.access_codes, deletion.orders, deletion.asked_at)
    return member_orders.get().after_deletion(deletion.pk, *terms)
