"""Does all that follows from a change to a balance, or from the passing of time. It is safe to repeat."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from portal import clock
from settlement.balances.instructing import is_reserve_free, store
from settlement.balances.models import Balance, Instruction
from settlement.fails.cash_settlement import ending_of, settle_in_cash, value_at
from settlement.locking import lock_balances
from settlement.procedures.models import Procedure
from settlement.procedures.progress import is_chain_free, reserved_by, update_case
from settlement.procedures.reporting import report_executions


def follow(balance: Balance) -> None:
    """Call it with the lock. It reads the balance afresh, and leaves the one that it was given out of date."""
    procedure = balance.procedures.filter(is_live=True).first()
    if procedure is None:
        _follow_alone(Balance.objects.get(pk=balance.pk))
        return
    root = procedure.root.pk
    _reserve_along(Procedure.objects.get(pk=root), None)
    _end_along(Procedure.objects.get(pk=root))
    # What was settled in cash above leaves less to reserve below.
    _reserve_along(Procedure.objects.get(pk=root), None)
    _update_along(Procedure.objects.get(pk=root))


def _reserve(balance: Balance, procedure: Procedure | None, qty: int) -> None:
    ending = ending_of(balance, procedure)
    balance.reserved_qty = balance.owed_qty if ending and ending.has_come else qty
    store(balance)


def _end(balance: Balance, procedure: Procedure | None) -> None:
    ending = ending_of(balance, procedure)
    if ending and ending.has_come and (is_chain_free(procedure) if procedure else is_reserve_free(balance)):
        if (value := value_at(balance, ending)) is None:
            return
        if procedure and procedure.parent_id is None:
            report_executions(procedure, actor=procedure.sent_by)
        settle_in_cash(balance, procedure, ending, value)


def _follow_alone(balance: Balance) -> None:
    _reserve(balance, None, 0)
    _end(balance, None)


def _reserve_along(procedure: Procedure, above: int | None) -> None:
    _reserve(procedure.balance, procedure, reserved_by(procedure, above))
    for child in procedure.live_children():
        _reserve_along(child, procedure.balance.reserved_qty)


def _end_along(procedure: Procedure) -> None:
    _end(procedure.balance, procedure)
    for child in procedure.live_children():
        _end_along(child)


def _update_along(procedure: Procedure) -> None:
    for child in procedure.live_children():
        _update_along(child)
    update_case(procedure)
    if not procedure.is_live:
        _follow_alone(procedure.balance)


def ended_balances() -> QuerySet[Balance]:
    """Those that may be due for cash settlement, and do not wait for the depository to cancel their instruction."""
    today = clock.today()
    cancelling = Instruction.objects.filter(
        balance=OuterRef("pk"), status__in=[Instruction.Status.TO_CANCEL, Instruction.Status.CANCELLING]
    )
    late = Balance.objects.filter(is_open=True, settlement_date__lt=today, valid_until__isnull=False)
    return late.filter(Q(valid_until__lt=today) | Q(terms__instrument__maturity__lte=today), ~Exists(cancelling))


def follow_fails() -> None:
    roots = Balance.objects.filter(procedures__is_live=True, procedures__parent=None)
    for balance in [*roots, *ended_balances().exclude(cause=Balance.Cause.CASH)]:
        with transaction.atomic():
            lock_balances()
            follow(balance)
