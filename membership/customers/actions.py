"""A firm gives its customer's traders their sign-ins, and takes them away."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from membership.customers.models import Customer
from membership.queries import FIRM_MANAGERS
from portal.accounts.actions import invite_to, remove_from_organisation
from portal.accounts.models import Invitation, User
from portal.accounts.roles import Role


def _require_sponsor(customer: Customer, actor: User) -> None:
    if not actor.has_role(*FIRM_MANAGERS) or actor.organisation_id != customer.sponsor_id:
        raise PermissionDenied


@transaction.atomic
def invite_trader(customer: Customer, *, email: str, actor: User) -> Invitation:
    _require_sponsor(customer, actor)
    return invite_to(customer, email=email, roles=[Role.CUSTOMER], actor=actor)


@transaction.atomic
def remove_trader(customer: Customer, *, email: str, actor: User) -> None:
    """Someone who has accepted, or who has only been invited."""
    _require_sponsor(customer, actor)
    Invitation.objects.filter(organisation=customer, email=email.lower()).delete()
    for person in customer.people.filter(email=email.lower()):
        remove_from_organisation(person, actor=actor)
