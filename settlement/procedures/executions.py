"""What the agent has bought or sold, and what a later change to one of its trades does. Call these with the lock."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum

from portal import clock
from portal.audit.actions import record
from settlement.balances.instructing import owe
from settlement.balances.models import Balance
from settlement.contracts.models import Contract
from settlement.fails.models import Withdrawal
from settlement.fails.withdrawing import pay_difference, recount, share_of, withdraw_along
from settlement.procedures.models import Execution, Procedure
from trading.orders.models import Fill, Trade


def standing_qty(trade: Trade) -> int:
    """What is left of it after a cancellation, an offset or a transfer."""
    back = trade.remedies.exclude(trade_back=None).aggregate(qty=Sum("qty", default=0))["qty"]
    return 0 if trade.is_cancelled else int(trade.qty - back)


def cost_of(contract: Contract, qty: int) -> tuple[Decimal, Decimal]:
    """The price and the amount of a part of it, after any cash adjustment."""
    trade, terms = contract.trade, contract.terms
    adjusted = trade.remedies.filter(trade_back=None).first()
    amount = contract.amount - (adjusted.amount * terms.pool_factor if adjusted else 0)
    return (adjusted or trade).price, share_of(amount, qty, trade.qty, terms.currency)


def unused_fills(procedure: Procedure) -> list[tuple[Fill, int]]:
    """The agent's trades that could execute it, each with the quantity that no procedure has taken."""
    if (mandate := procedure.mandate()) is None:
        return []
    fills = Fill.objects.filter(
        firm=mandate.firm_id,
        side=procedure.side,
        trade__instrument=procedure.balance.terms.instrument,
        trade__is_cancelled=False,
        trade__executed_at__gte=procedure.executes_at,
        trade__trade_date__gte=mandate.starts_on,
    ).exclude(trade__kind__in=[Trade.Kind.EXCHANGE, *Trade.TRADES_BACK])
    taken = Execution.objects.filter(agent=mandate.firm_id, procedure__kind=procedure.kind, trade__fills__in=fills)
    used = dict(taken.filter(is_cancelled=False).order_by().values_list("trade").annotate(Sum("qty")))
    found = (
        (each, standing_qty(each.trade) - used.get(each.trade_id, 0))
        for each in fills.select_related("trade").order_by("pk")
    )
    return [(fill, qty) for fill, qty in found if qty > 0]


def add_execution(
    procedure: Procedure,
    agent: int,
    qty: int,
    price: Decimal,
    amount: Decimal,
    days: tuple[date, date],
    trade: Trade | None,
) -> Execution:
    """`days` are its trade date and value date."""
    execution = procedure.executions.create(
        agent_id=agent, trade=trade, day=days[0], value_date=days[1], qty=qty, price=price, amount=amount
    )
    withdraw_along(procedure, Withdrawal.Kind.EXECUTION, qty, amount, days[1], execution)
    return execution


def hand_over(execution: Execution) -> None:
    """The agent passes on what it bought, or takes what it sold, for the same amount and value date."""
    procedure, stands = execution.procedure, not execution.is_cancelled
    parties = (
        (procedure.buyer_id, execution.agent_id) if procedure.is_buy_in else (execution.agent_id, procedure.seller_id)
    )
    execution.handover = owe(
        f"agent/{execution.pk}",
        Balance.Kind.AGENT,
        procedure.balance,
        payer=parties[0],
        payee=parties[1],
        qty=execution.qty * stands,
        amount=execution.amount * stands,
        day=max(execution.value_date, procedure.balance.terms.calendar.on_or_after(clock.today())),
    )
    execution.save()


def revise_executions(trades: QuerySet[Trade]) -> list[Balance]:
    """One whose trade no longer covers it gives its quantity back to its balances. Gives those that were touched."""
    touched = []
    for execution in Execution.objects.filter(trade__in=trades, is_cancelled=False):
        assert execution.trade is not None
        contract, currency = execution.trade.contract, execution.procedure.balance.terms.currency
        alike = Execution.objects.filter(trade=execution.trade, agent=execution.agent_id, is_cancelled=False)
        execution.is_cancelled = sum(each.qty for each in alike) > standing_qty(execution.trade)
        if not execution.is_cancelled:
            execution.price, execution.amount = cost_of(contract, execution.qty)
        execution.save()
        record("execution.revised", execution, actor=None, amount=execution.amount, cancelled=execution.is_cancelled)
        if execution.handover_id:
            hand_over(execution)
        for withdrawal in execution.withdrawals.all():
            if execution.is_cancelled:
                withdrawal.delete()
                recount(withdrawal.balance)
            else:
                withdrawal.value = share_of(execution.amount, withdrawal.whole_qty, execution.qty, currency)
                withdrawal.save()
            if withdrawal.payment_id:
                pay_difference(withdrawal)
            touched.append(withdrawal.balance)
    return touched
