from typing import Any

from django.db.models import QuerySet

from membership.models import ORIGIN_FIELDS, AccessCode, Firm, Membership, TraderProfile
from portal.accounts.models import User
from portal.accounts.roles import FIRM_ROLES, Role

SUPERVISORS = (Role.MEMBERSHIP_STAFF, Role.SUPERVISION_STAFF)
# Who decides for a firm how it trades.
FIRM_MANAGERS = (Role.APPLICANT, Role.COMPLIANCE_OFFICER)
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


def order_defaults(trader: User, market: str) -> dict[str, Any]:
    """What a person's orders carry on a market. The access code is their own choice, or else the firm's first."""
    profile = profile_of(trader)
    codes = dict(own_access_codes(trader).filter(membership__market=market).values_list("pk", "code"))
    code = codes.get(profile.access_code_id or 0) or next(iter(codes.values()), "")
    return {"access_code": code} | {name: getattr(profile, name) for name in ORIGIN_FIELDS}


def members_of(market: str) -> QuerySet[Firm]:
    return Firm.objects.filter(memberships__market=market).order_by("name")


def responders_on(market: str) -> QuerySet[Firm]:
    authorised = Membership.objects.filter(market=market, responder=Membership.Responder.AUTHORISED)
    return Firm.objects.filter(memberships__in=authorised).order_by("name")
