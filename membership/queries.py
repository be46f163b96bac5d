from django.db.models import QuerySet

from membership.models import AccessCode, Firm, Membership, TraderProfile
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES, Role

SUPERVISORS = (Role.MEMBERSHIP_STAFF, Role.SUPERVISION_STAFF)
FIRM_VIEWERS = (*SUPERVISORS, Role.APPROVER, Role.ADMINISTRATOR)


def firms_for(viewer: User) -> QuerySet[Firm]:
    if viewer.has_role(*FIRM_VIEWERS):
        return Firm.objects.all()
    return Firm.objects.filter(pk__in=[viewer.organisation_id] if viewer.has_role(*FIRM_ROLES) else [])


def own_memberships(viewer: User) -> QuerySet[Membership]:
    return Membership.objects.filter(firm__in=[viewer.organisation_id] if viewer.has_role(*FIRM_ROLES) else [])


def own_access_codes(viewer: User) -> QuerySet[AccessCode]:
    return AccessCode.objects.filter(membership__in=own_memberships(viewer))


def profile_of(trader: User) -> TraderProfile:
    return TraderProfile.objects.filter(user=trader).first() or TraderProfile(user=trader)


def order_defaults(trader: User, market: str) -> tuple[str, str]:
    """A person's access code and capacity on a market: their own choice, or else the firm's first code."""
    profile = profile_of(trader)
    codes = dict(own_access_codes(trader).filter(membership__market=market).values_list("pk", "code"))
    return codes.get(profile.access_code_id or 0) or next(iter(codes.values()), ""), profile.capacity
