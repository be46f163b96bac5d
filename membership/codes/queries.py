from typing import Any

from django.db.models import QuerySet

from membership.codes.models import ORIGIN_FIELDS, AccessCode, ResponderAuthorisation, TraderProfile
from membership.firms.models import Firm, Membership
from membership.queries import members_of
from portal import clock
from portal.accounts.models import User


def codes_in_force(firm_id: int | None) -> QuerySet[AccessCode]:
    """Oldest code first, whatever has changed about it since."""
    return AccessCode.objects.on(clock.today()).filter(firm=firm_id or 0).order_by("code")


def usual_code(firm_id: int | None, market: str, *, purpose: str = AccessCode.Purpose.GENERAL, chosen: str = "") -> str:
    """A person's own choice if it serves, or else the firm's first for the purpose, or else its first at all."""
    codes = list(codes_in_force(firm_id).filter(market=market).exclude(purpose=AccessCode.Purpose.SPONSORED))
    serving = [each.code for each in codes if each.purpose == purpose]
    is_good = chosen in serving or (purpose == AccessCode.Purpose.GENERAL and chosen in [each.code for each in codes])
    return chosen if is_good else next(iter(serving or [each.code for each in codes]), "")


def first_code(membership: Membership) -> str:
    return usual_code(membership.firm_id, membership.market)


def profile_of(trader: User) -> TraderProfile:
    return TraderProfile.objects.filter(user=trader).first() or TraderProfile(user=trader)


def order_defaults(trader: User, market: str, purpose: str = AccessCode.Purpose.GENERAL) -> dict[str, Any]:
    profile = profile_of(trader)
    code = usual_code(trader.organisation_id, market, purpose=purpose, chosen=profile.access_code)
    return {"access_code": code} | {name: getattr(profile, name) for name in ORIGIN_FIELDS}


def responder_authorisations() -> QuerySet[ResponderAuthorisation]:
    return ResponderAuthorisation.objects.on(clock.today())


def responders_on(market: str) -> QuerySet[Firm]:
    return members_of(market).filter(pk__in=responder_authorisations().filter(market=market).values("firm"))
