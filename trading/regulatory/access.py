from typing import TypeVar

from django.db.models import Model, QuerySet

from portal.accounts.access import only, require_role
from portal.accounts.models import User
from portal.accounts.roles import Role

M = TypeVar("M", bound=Model)

STAFF = (Role.SUPERVISION_STAFF,)
# Who reports for a firm.
REPORTERS = (Role.COMPLIANCE_OFFICER, Role.BACK_OFFICE)

SUPERVISION = only(*STAFF)
FIRMS = only(*REPORTERS)
FIRMS_AND_STAFF = only(*REPORTERS, *STAFF)


def visible(rows: QuerySet[M], viewer: User) -> QuerySet[M]:
    """Of a model with a `firm`."""
    if viewer.has_role(*STAFF):
        return rows
    return rows.filter(firm=viewer.organisation_id) if viewer.has_role(*REPORTERS) else rows.none()


def reporting_firm(actor: User) -> int:
    require_role(actor, *REPORTERS)
    return actor.organisation_id or 0
