from typing import Any

from django.db.models import QuerySet

from membership.codes.models import Capacity, Investor
from membership.codes.queries import usual_code
from membership.customers.models import Customer, DirectAccess
from membership.queries import firms_for
from membership.short_codes.models import ShortCode
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role


def own_customer(viewer: User) -> Customer | None:
    """The customer that a person trades for, if they do."""
    return Customer.objects.filter(pk=viewer.organisation_id or 0).first() if viewer.has_role(Role.CUSTOMER) else None


def has_direct_access(viewer: User) -> bool:
    return (
        viewer.has_role(Role.CUSTOMER)
        and DirectAccess.objects.on(clock.today()).filter(customer=viewer.organisation_id or 0).exists()
    )


def customers_for(viewer: User) -> QuerySet[Customer]:
    if viewer.has_role(Role.CUSTOMER):
        return Customer.objects.filter(pk=viewer.organisation_id or 0)
    return Customer.objects.filter(sponsor__in=firms_for(viewer))


def customer_origin(customer: Customer, market: str) -> dict[str, Any]:
    """What a customer's order carries. Its firm has settled all of this, and the customer cannot."""
    access = DirectAccess.objects.on(clock.today()).filter(customer=customer, market=market).first()
    client = ShortCode.objects.filter(firm=customer.sponsor_id, long_code=customer.lei, until=None).first()
    return {
        "access_code": (access and access.access_code) or usual_code(customer.sponsor_id, market),
        "capacity": Capacity.CLIENT.value,
        "client_code": client and client.short_code,
        "investor": (Investor.PROFESSIONAL if access and access.is_professional else Investor.RETAIL).value,
        "direct_access": True,
        "customer": str(customer.pk),
    }
