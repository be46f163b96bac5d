from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from portal.accounts.models import User
from portal.accounts.roles import Role
from settlement.fees.models import CallIn, Invoice

BILLERS = (Role.MEMBERSHIP_STAFF,)
STAFF_READERS = (*BILLERS, Role.SUPERVISION_STAFF)
PAYERS = (Role.BACK_OFFICE, Role.APPLICANT, Role.COMPLIANCE_OFFICER, Role.ISSUER)


def invoices_for(viewer: User) -> QuerySet[Invoice]:
    """Each has `payable_on`: its own due date, or an earlier day on which all that its customer owed fell due."""
    calls = CallIn.objects.filter(
        customer=OuterRef("customer"), day__gte=OuterRef("issued_on"), day__lt=OuterRef("due_on")
    )
    payable_on = Coalesce(Subquery(calls.values("day")[:1]), "due_on")
    invoices: QuerySet[Invoice] = Invoice.objects.select_related("customer", "corrects").annotate(payable_on=payable_on)
    if viewer.has_role(*STAFF_READERS):
        return invoices
    return invoices.filter(customer=viewer.organisation_id if viewer.has_role(*PAYERS) else 0)
