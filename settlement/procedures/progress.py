"""Where a procedure stands. Its case's state follows from its facts and the time, and is never set by a step."""

from django.db.models import QuerySet

from portal import clock
from portal.casework.actions import close_by_itself, move_by_itself
from portal.casework.models import Case
from portal.casework.workflows import Deadline
from portal.language.phrases import phrase
from settlement.balances.instructing import is_reserve_free
from settlement.fails.cash_settlement import ending_of
from settlement.fails.models import Withdrawal
from settlement.procedures.models import Delivery, Mandate, Procedure


def open_offers(procedure: Procedure) -> QuerySet[Delivery]:
    return procedure.deliveries.filter(status=Delivery.Status.OFFERED, day__gte=clock.today())


def asked_agent(procedure: Procedure) -> Mandate | None:
    return procedure.mandates.filter(status=Mandate.Status.OFFERED).last()


def unreported(procedure: Procedure) -> QuerySet[Withdrawal]:
    return procedure.withdrawals.filter(payment=None)


def awaited_qty(procedure: Procedure) -> int:
    """What the seller may still deliver late."""
    allowed = (Delivery.Status.AGREED, Delivery.Status.ANNOUNCED)
    standing = procedure.deliveries.filter(status__in=allowed, day__gte=clock.today())
    return max([0, *(each.delivered_after - procedure.delivered_qty for each in standing)])


def reserved_by(procedure: Procedure, above: int | None) -> int:
    """The original instruction stands until the execution day, and until there is an agent to take its place."""
    has_agent = procedure.root.mandates.filter(status=Mandate.Status.ACCEPTED).exists()
    if above is None and (clock.now() < procedure.executes_at or not has_agent):
        return 0
    own = max(procedure.remaining_qty - awaited_qty(procedure), 0)
    return own if above is None else min(own, above)


def is_chain_free(procedure: Procedure) -> bool:
    return is_reserve_free(procedure.balance) and all(map(is_chain_free, procedure.live_children()))


def _outcome(procedure: Procedure) -> str:
    kinds = set(procedure.withdrawals.values_list("kind", flat=True))
    if procedure.is_withdrawn:
        return "withdrawn"
    if kinds:
        return "executed" if kinds == {Withdrawal.Kind.EXECUTION} else "cash_settled"
    return "delivered" if procedure.delivered_qty > 0 else "lapsed"


def _stage(procedure: Procedure) -> tuple[str, int | None]:
    """With the firm whose turn it is."""
    initiator, is_passed_on, mandate = procedure.initiator.pk, bool(procedure.parent_id), procedure.mandate()
    if unreported(procedure).exists():
        return ("following", None) if is_passed_on else ("reporting", initiator)
    if open_offers(procedure).exists():
        return "consent", initiator
    if asked := asked_agent(procedure):
        return "appointing", asked.firm_id
    if not is_passed_on and not procedure.mandates.filter(status=Mandate.Status.ACCEPTED, ends_on=None).exists():
        return "no_agent", initiator
    if not procedure.balance.reserved_qty:
        return "waiting", procedure.defaulter.pk
    if is_passed_on:
        return "following", None
    if not is_chain_free(procedure):
        return "deleting", None
    ending = ending_of(procedure.balance, procedure)
    if ending and ending.has_come:
        return "valuing", None
    return "executing", mandate.firm_id if mandate else procedure.mandates.latest("pk").firm_id


def _deadline(procedure: Procedure) -> Deadline | None:
    if clock.now() < procedure.executes_at:
        return Deadline(procedure.last_delivery, procedure.article("delivery"))
    ending = ending_of(procedure.balance, procedure)
    return Deadline(ending.day, ending.rule) if ending else None


def update_case(procedure: Procedure) -> None:
    case = Case.objects.select_for_update(no_key=True).get(pk=procedure.case_id)
    if procedure.remaining_qty or unreported(procedure).exists():
        state, turn = _stage(procedure)
        move_by_itself(case, state, turn=turn, deadline=_deadline(procedure))
        return
    outcome = _outcome(procedure)
    procedure.is_live = False
    procedure.save()
    label = case.workflow.states[outcome].label
    close_by_itself(case, outcome, summary=phrase("Closed: %(outcome)s") % {"outcome": label})
