"""Keeps each balance's instruction equal to what is left of it. Call these with the balances locked."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from portal import clock
from portal.database import copy_rows
from portal.jobs import run_after_commit
from settlement.balances.models import Balance, Instruction
from settlement.contracts.models import DayTerms
from settlement.contracts.routes import Routes

Status = Instruction.Status
EXCHANGE_JOB = "exchange_messages"


def _wanted(balance: Balance) -> tuple[int, Decimal]:
    if balance.terms.is_held:
        return 0, Decimal()
    reserved = min(balance.reserved_qty, balance.owed_qty)
    return balance.open_qty - balance.sign * reserved, balance.open_amount - balance.share_of(reserved)


def instruct(balances: Collection[Balance]) -> None:
    """One that was sent is cancelled first, and replaced only once the depository agrees. So none settles twice."""
    live = {
        each.balance_id: each for each in Instruction.objects.filter(balance__in=balances, status__in=Instruction.LIVE)
    }
    new, unsent, to_cancel = [], [], []
    for balance in balances:
        (qty, amount), old = _wanted(balance), live.get(balance.pk)
        is_partial = balance.allows_partial and bool(qty)
        if old and (old.open_qty, old.open_amount, old.allows_partial) == (qty, amount, is_partial):
            continue
        if old and old.status != Status.WAITING:
            to_cancel.append(old.pk)
            continue
        if old:
            unsent.append(old.pk)
        if (qty or amount) and not balance.is_stopped:
            terms = {"settlement_date": balance.settlement_date, "allows_partial": is_partial}
            new.append(Instruction(balance_id=balance.pk, qty=qty, amount=amount, **terms))
    Instruction.objects.filter(pk__in=unsent).update(status=Status.UNSENT)
    cancelled = Instruction.objects.filter(pk__in=to_cancel, status=Status.SENT).update(status=Status.TO_CANCEL)
    if new:
        copy_rows(Instruction, new)
    if new or cancelled:
        run_after_commit(EXCHANGE_JOB)


def store(balance: Balance) -> None:
    """After any change to it."""
    balance.is_open = balance.is_outstanding
    balance.reserved_qty = min(balance.reserved_qty, balance.owed_qty)
    if not balance.is_open:
        balance.cause, balance.is_stopped = "", False
    balance.save()
    instruct([balance])


def is_reserve_free(balance: Balance) -> bool:
    """Whether no instruction that the depository holds can still deliver what is reserved."""
    return not balance.instructions.filter(status__in=[Status.TO_CANCEL, Status.CANCELLING]).exists()


def owe(
    key: str,
    kind: str,
    origin: Balance | DayTerms,
    *,
    payer: int,
    payee: int,
    amount: Decimal,
    day: date,
    qty: int = 0,
    isin: str = "",
) -> Balance:
    """What arises from a fail, or from an error. Given again under its key, it takes the new figures."""
    balance = Balance.objects.filter(key=key).first()
    if balance is None:
        terms, parent = (origin.terms, origin) if isinstance(origin, Balance) else (origin, None)
        isin, routes = isin or (parent.isin if parent else terms.instrument_id), Routes([payer, payee])
        buyer_route, seller_route = (
            routes.settlement(firm, terms.market, terms.segment, clock.today()) for firm in (payer, payee)
        )
        balance = Balance(key=key, kind=kind, origin=parent, terms=terms, isin=isin, settlement_date=day)
        balance.buyer_id, balance.seller_id = payer, payee
        balance.buyer_route, balance.seller_route = buyer_route, seller_route
    elif balance.amount != amount:
        balance.settlement_date = max(balance.settlement_date, day)
    balance.qty, balance.amount = qty, amount
    store(balance)
    return balance
