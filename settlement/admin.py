from django.contrib import admin

from portal.web.admin import ViewOnlyAdmin
from settlement import models
from settlement.access import STAFF
from settlement.fees.queries import STAFF_READERS

admin.site.register(
    [
        *(models.DayClose, models.Restatement, models.Statement, models.Contract, models.Balance, models.Instruction),
        *(models.Procedure, models.Claim, models.Protection, models.Valuation, models.Withdrawal),
        *(models.DayTerms, models.Movement, models.Mandate, models.Delivery, models.Execution, models.Message),
        *(models.Reconciliation, models.Break, models.CoverDuty, models.CoverDeclaration),
    ],
    ViewOnlyAdmin,
    roles=STAFF,
)
admin.site.register(
    [models.Billing, models.CallIn, models.Charge, models.Invoice, models.Line, models.Item],
    ViewOnlyAdmin,
    roles=STAFF_READERS,
)
