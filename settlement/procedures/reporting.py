"""The report of execution, which sends the new instructions and the differentials (Sec.503.5, Sec.507.2)."""

from portal.accounts.models import User
from portal.casework.queries import people_of_parties
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from settlement.fails.withdrawing import pay_difference
from settlement.procedures.executions import hand_over
from settlement.procedures.letters import file_report
from settlement.procedures.models import Procedure
from settlement.procedures.progress import unreported


def report_executions(procedure: Procedure, *, actor: User) -> None:
    """Of all that is not reported yet, here and along the chain."""
    for execution in procedure.executions.filter(handover=None, is_cancelled=False):
        hand_over(execution)
    if last := unreported(procedure).last():
        payment = pay_difference(last)
        procedure.reports += 1
        procedure.save(update_fields=["reports"])
        summary = file_report(procedure, payment, actor=actor)
        if procedure.parent_id:
            text = phrase("%(case)s: %(summary)s") % {"case": procedure.case, "summary": summary}
            notify(people_of_parties(procedure.case), text, procedure.get_absolute_url())
    for child in procedure.live_children():
        report_executions(child, actor=child.sent_by)
