from django.db.models import Q, QuerySet

from instruments.models import Instrument, Issuer
from membership.queries import FIRM_MANAGERS
from portal.accounts.models import User
from portal.accounts.roles import Role

LISTERS = (Role.LISTING_STAFF,)
SUSPENDERS = (Role.LISTING_STAFF, Role.SUPERVISION_STAFF)
LISTING_VIEWERS = (*SUSPENDERS, Role.APPROVER, Role.ADMINISTRATOR)
# An issuer's people, and those who speak for a member that applies in its place.
APPLICANTS = (Role.ISSUER, *FIRM_MANAGERS)


def own_issuer(user: User) -> Issuer | None:
    return Issuer.objects.filter(pk=user.organisation_id or 0).first() if user.has_role(Role.ISSUER) else None


def issuers_for(viewer: User) -> QuerySet[Issuer]:
    if viewer.has_role(*LISTING_VIEWERS):
        return Issuer.objects.all()
    return Issuer.objects.filter(pk__in=[viewer.organisation_id] if viewer.has_role(Role.ISSUER) else [])


def live_instruments() -> QuerySet[Instrument]:
    return Instrument.objects.exclude(status=Instrument.Status.DELISTED)


def instruments_in_care_of(user: User) -> QuerySet[Instrument]:
    """Those that a person files for: their issuer's, those that their firm applied for, or all for listing staff."""
    if user.has_role(*LISTERS):
        return Instrument.objects.all()
    own = user.organisation_id if user.has_role(*APPLICANTS) else None
    return Instrument.objects.filter(Q(issuer=own or 0) | Q(applicant=own or 0))


def people_behind(instrument: Instrument) -> QuerySet[User]:
    return User.objects.with_role(
        APPLICANTS, [each for each in (instrument.issuer_id, instrument.applicant_id) if each]
    )
