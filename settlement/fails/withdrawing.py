"""Takes a quantity out of a balance, and has the failing party pay the difference. Call these with the lock."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Sum

from portal import clock
from portal.rulebook.currencies import round_cash
from settlement.balances.instructing import owe, store
from settlement.balances.models import Balance, sign_of
from settlement.fails.income import count_income
from settlement.fails.models import Withdrawal
from settlement.procedures.models import Execution, Procedure

Kind = Withdrawal.Kind


def recount(balance: Balance) -> None:
    totals = balance.withdrawals.aggregate(qty=Sum("qty", default=0), amount=Sum("amount", default=Decimal()))
    balance.withdrawn_qty, balance.withdrawn_amount = totals["qty"], totals["amount"]
    store(balance)


def withdraw(balance: Balance, kind: str, qty: int, day: date, **facts: object) -> Withdrawal:
    """The original amount goes with the quantity, unless `amount` says otherwise."""
    figures = {"qty": balance.sign * qty, "amount": balance.share_of(qty)} | facts
    withdrawal = balance.withdrawals.create(kind=kind, value_date=day, **figures)
    if kind in (Kind.EXECUTION, Kind.MATURITY):
        count_income(withdrawal)
    balance.reserved_qty = max(balance.reserved_qty - qty, 0)
    recount(balance)
    return withdrawal


def share_of(amount: Decimal, qty: int, whole_qty: int, currency: str) -> Decimal:
    return round_cash(Fraction(amount) * qty / whole_qty, currency)


def withdraw_along(
    procedure: Procedure, kind: str, qty: int, value: Decimal, day: date, execution: Execution | None = None
) -> list[Withdrawal]:
    """From its balance, and from each that it was passed on to, the earliest first (Sec.507.2)."""
    balance, left = procedure.balance, qty
    made = [withdraw(balance, kind, qty, day, value=value, procedure=procedure, execution=execution)]
    for child in procedure.live_children():
        if part := min(left, child.balance.reserved_qty, child.qty - child.executed_qty):
            made += withdraw_along(
                child, kind, part, share_of(value, part, qty, balance.terms.currency), day, execution
            )
            left -= part
    return made


def pay_difference(last: Withdrawal) -> Balance:
    """For it and the earlier ones like it, together. The failing party pays a loss, and never gets a gain."""
    balance = last.balance
    alike = balance.withdrawals.filter(kind=last.kind, procedure=last.procedure)
    if last.payment_id:
        # It is being revised, which reports nothing new.
        alike = alike.filter(payment=last.payment_id)
    buyer, seller = (balance.buyer_id or 0, balance.seller_id or 0)[:: sign_of(last.qty)]
    payer, payee = (buyer, seller) if last.is_buyers_fault else (seller, buyer)
    payment = owe(
        f"{last.kind}/{balance.pk}/{last.procedure_id or ''}/{payer}",
        Balance.Kind.DIFFERENTIAL if last.kind == Kind.EXECUTION else Balance.Kind.CASH_SETTLEMENT,
        balance,
        payer=payer,
        payee=payee,
        amount=max(sum((each.loss for each in alike if sign_of(each.qty) == sign_of(last.qty)), Decimal()), Decimal()),
        day=max(last.value_date, balance.terms.calendar.on_or_after(clock.today())),
    )
    alike.filter(payment=None).update(payment=payment)
    return payment
