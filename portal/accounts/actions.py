"""Who belongs where. A firm's administrator manages its people, and the venue's administrator its staff."""

from collections.abc import Collection
from datetime import timedelta

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from portal.accounts.access import require_role
from portal.accounts.models import Invitation, Organisation, RoleGrant, User
from portal.accounts.queries import colleagues_of, invitations_for, invitations_from, roles_granted_by
from portal.accounts.roles import Role
from portal.audit.actions import record
from portal.database import lock_until_commit
from portal.language.phrases import phrase, worded
from portal.notifications.actions import notify, send_mail_to

MANAGERS = (Role.APPLICANT, Role.ISSUER, Role.ADMINISTRATOR)
INVITATION_DAYS = 14


def create_verified_user(email: str, name: str, password_hash: str) -> User:
    user = User.objects.create(email=email.lower(), name=name, password=password_hash)
    EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
    return user


@transaction.atomic
def join(user: User, organisation: Organisation | None, roles: Collection[str], *, actor: User | None) -> None:
    """Attach a person who belongs nowhere yet to an organisation or, with none, to the staff."""
    if not User.objects.select_for_update(no_key=True).get(pk=user.pk).is_unattached:
        raise ValidationError(_("This account already belongs to a firm, the venue's staff or the Appeals Board."))
    user.organisation = organisation
    user.save(update_fields=["organisation"])
    _replace_roles(user, roles, actor)


@transaction.atomic
def create_administrator(*, email: str, name: str, password: str) -> User:
    """For the command line, whose user holds the data directory and so needs no role."""
    if User.objects.filter(email__iexact=email).exists():
        raise ValidationError(_("%(email)s already has an account. Give another address.") % {"email": email})
    draft = User(email=email, name=name)
    draft.clean_fields(exclude=["password"])
    validate_password(password, draft)
    draft.set_password(password)
    user = create_verified_user(email, name, draft.password)
    join(user, None, [Role.ADMINISTRATOR], actor=None)
    return user


@transaction.atomic
def invite(*, email: str, roles: Collection[str], actor: User) -> Invitation:
    _check_grant(roles, actor)
    email = email.lower()
    if colleagues_of(actor).filter(email=email).exists():
        raise ValidationError({"email": _("This person is already here. Change their roles instead.")})
    return invite_to(actor.organisation, email=email, roles=roles, actor=actor)


def invite_to(organisation: Organisation | None, *, email: str, roles: Collection[str], actor: User) -> Invitation:
    """Part of another action, which has checked that its actor may give these roles there."""
    email = email.lower()
    offer = {"roles": list(roles), "invited_by": actor, "expires_at": timezone.now() + timedelta(days=INVITATION_DAYS)}
    invitation = Invitation.objects.update_or_create(email=email, organisation=organisation, defaults=offer)[0]
    record("invitation.sent", invitation, actor=actor, roles=list(roles))
    text = phrase("%(name)s invites you to join %(host)s. Sign up, or sign in, with this address to accept.")
    names = {"name": actor, "host": worded(lambda: invitation.host)}
    subject = phrase("Your invitation to join %(host)s") % names
    send_mail_to(email, subject=subject, text=text % names, url=reverse("account_signup"))
    return invitation


@transaction.atomic
def withdraw_invitation(invitation: Invitation, *, actor: User) -> None:
    require_role(actor, *MANAGERS)
    if invitations_from(actor).filter(pk=invitation.pk).delete()[0]:
        record("invitation.withdrawn", invitation, actor=actor)


@transaction.atomic
def accept_invitation(invitation: Invitation, *, actor: User) -> None:
    if not invitations_for(actor).filter(pk=invitation.pk).delete()[0]:
        raise ValidationError(_("This invitation has expired or was withdrawn."))
    join(actor, invitation.organisation, invitation.roles, actor=actor)
    notify([invitation.invited_by], phrase("%(name)s accepted your invitation.") % {"name": actor}, reverse("people"))


@transaction.atomic
def set_roles(person: User, roles: Collection[str], *, actor: User) -> None:
    """With no roles, the person leaves: their account stays, and sees nothing of the firm any more."""
    lock_until_commit(f"people of {actor.organisation_id}")
    actor.forget_roles()
    _check_grant(roles, actor)
    if not colleagues_of(actor).filter(pk=person.pk).exists():
        raise PermissionDenied
    person.refresh_from_db()
    person.forget_roles()
    _replace_roles(person, roles, actor)
    if not colleagues_of(actor).filter(grants__role__in=MANAGERS, is_active=True).exists():
        raise ValidationError(_("Somebody must remain who can manage people. Give that role to a colleague first."))
    if not roles:
        person.organisation = None
        person.save(update_fields=["organisation"])
    if person != actor:
        text = phrase("%(name)s changed your roles to: %(roles)s.")
        notify(
            [person], text % {"name": actor, "roles": worded(lambda: person.role_names or _("none"))}, reverse("home")
        )


def remove_from_organisation(person: User, *, actor: User) -> None:
    """Part of another action, which has checked that its actor may do this."""
    _replace_roles(person, [], actor)
    person.organisation = None
    person.save(update_fields=["organisation"])


@transaction.atomic
def reset_one_time_codes(person: User, *, reason: str, actor: User) -> None:
    """For someone who has lost both their authenticator and their recovery codes."""
    require_role(actor, Role.ADMINISTRATOR)
    Authenticator.objects.filter(user=person).delete()
    record("user.codes_reset", person, actor=actor, reason=reason)
    notify([person], phrase("%(name)s reset your one-time codes.") % {"name": actor}, reverse("mfa_index"))


def _check_grant(roles: Collection[str], actor: User) -> None:
    require_role(actor, *MANAGERS)
    if not set(roles) <= set(roles_granted_by(actor)):
        raise PermissionDenied


def _replace_roles(user: User, roles: Collection[str], actor: User | None) -> None:
    before = sorted(user.roles)
    user.grants.all().delete()
    RoleGrant.objects.bulk_create(
        RoleGrant(user=user, role=role, organisation=user.organisation) for role in set(roles)
    )
    user.forget_roles()
    record("user.roles_set", user, actor=actor, organisation=user.organisation_id, before=before, after=sorted(roles))
