from typing import Any

from django.utils.translation import gettext as _

from portal.accounts.models import User
from portal.casework.models import Case
from portal.casework.queries import cases_for
from portal.templatetags import figures
from portal.web.facts import facts_of
from settlement.balances.queries import balances_for
from settlement.fails.outlook import timeline_of
from settlement.procedures.models import Procedure


def page_of(case: Case, viewer: User) -> dict[str, Any]:
    """A firm sees the links of a chain that it is party to, and no others."""
    procedure = Procedure.objects.get(case=case)
    balance, cases, balances = procedure.balance, cases_for(viewer), balances_for(viewer)
    quantities = [
        (_("Settled by the failing firm since"), procedure.delivered_qty),
        (_("Executed or settled in cash"), procedure.executed_qty),
        (_("Still owed"), procedure.remaining_qty),
    ]
    withdrawals = procedure.withdrawals.select_related("execution", "procedure")
    made = [*withdrawals.values_list("payment", flat=True), *procedure.executions.values_list("handover", flat=True)]
    return {
        "procedure": procedure,
        "instrument": balance.terms.instrument,
        "balance": balances.filter(pk=balance.pk).first(),
        "milestones": timeline_of(balance, procedure),
        "facts": facts_of(procedure, "buyer", "seller", "sent_at", "qty", "amount")
        + [(label, figures.quantity(qty)) for label, qty in quantities],
        "mandates": procedure.root.mandates.select_related("firm"),
        "withdrawals": withdrawals,
        "arising": balances.filter(pk__in=made).order_by("pk"),
        "above": cases.filter(procedure=procedure.parent_id or 0).first(),
        "below": cases.filter(procedure__parent=procedure).order_by("pk"),
    }
