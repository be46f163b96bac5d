from django.db.models import QuerySet
from django.utils import timezone

from portal.accounts.models import Invitation, User
from portal.accounts.roles import FIRM_ROLES, STAFF_ROLES, Role


def colleagues_of(viewer: User) -> QuerySet[User]:
    if viewer.organisation_id is not None:
        return User.objects.filter(organisation=viewer.organisation_id)
    return User.objects.filter(pk__in=User.objects.with_role(STAFF_ROLES))


def roles_granted_by(manager: User) -> tuple[Role, ...]:
    if manager.has_role(Role.ISSUER):
        return (Role.ISSUER,)
    return STAFF_ROLES if manager.organisation_id is None else (*FIRM_ROLES, Role.SETTLEMENT_AGENT)


def invitations_from(manager: User) -> QuerySet[Invitation]:
    return Invitation.objects.filter(organisation=manager.organisation_id, expires_at__gt=timezone.now())


def invitations_for(viewer: User) -> QuerySet[Invitation]:
    """Signing in takes a verified address, so the address itself is the proof."""
    return Invitation.objects.filter(email=viewer.email.lower(), expires_at__gt=timezone.now())
