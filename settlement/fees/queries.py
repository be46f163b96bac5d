from django.db.models import QuerySet

from portal.accounts.models import User
from portal.accounts.roles import Role
from settlement.fees.models import Invoice

BILLERS = (Role.MEMBERSHIP_STAFF,)
STAFF_READERS = (*BILLERS, Role.SUPERVISION_STAFF)
PAYERS = (Role.BACK_OFFICE, Role.APPLICANT, Role.COMPLIANCE_OFFICER, Role.ISSUER)


def invoices_for(viewer: User) -> QuerySet[Invoice]:
    invoices = Invoice.objects.select_related("customer", "corrects")
    if viewer.has_role(*STAFF_READERS):
        return invoices
    return invoices.filter(customer=viewer.organisation_id if viewer.has_role(*PAYERS) else 0)
