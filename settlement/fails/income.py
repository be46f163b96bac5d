"""What the issuer paid while a balance was failing. Each payment is made good once, whichever way."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from instruments.coupons.income import Income, Payment
from portal import clock
from portal.rulebook.calendars import ONE_DAY
from portal.rulebook.currencies import round_cash
from portal.web.vocabulary import term
from settlement.balances.models import Balance, Movement, sign_of
from settlement.fails.models import Claim, Withdrawal

# It shrinks the quantity owed, so it is claimed by itself and never counted in a differential.
REPAYMENT = "partial_redemption"


@dataclass(frozen=True)
class Entitlement:
    payment: Payment
    qty: int
    amount: Decimal

    @property
    def label(self) -> str:
        return term(self.payment.kind)


def _unclaimed_qty(balance: Balance, payment: Payment) -> int:
    day, total = payment.record_date, {"qty": Sum("qty", default=0)}
    settled = Movement.objects.filter(instruction__balance=balance, day__lte=day).aggregate(**total)["qty"]
    withdrawn = balance.withdrawals.filter(value_date__lte=day).aggregate(**total)["qty"]
    claimed = balance.claims.filter(kind=payment.kind, record_date=day).aggregate(**total)["qty"]
    return int(sign_of(balance.qty) * (balance.qty - settled - withdrawn) - claimed)


def entitlements(balance: Balance, last: date, most: int | None = None) -> list[Entitlement]:
    """With a record date from the settlement date to `last`, for up to `most` of the quantity."""
    found = []
    for payment in Income.of(balance.terms.instrument).payments(balance.settlement_date, last):
        qty = _unclaimed_qty(balance, payment)
        qty = min(qty, most or qty)
        if (amount := round_cash(qty * payment.per_unit, balance.terms.currency)) > 0:
            found.append(Entitlement(payment, qty, amount))
    return found


def claimable(balance: Balance) -> list[Entitlement]:
    if balance.kind not in (Balance.Kind.CONTRACTS, Balance.Kind.AGENT) or balance.terms.is_guaranteed:
        return []
    return entitlements(balance, clock.today() - ONE_DAY)


def new_claim(balance: Balance, due: Entitlement, way: str) -> Claim:
    facts = {"kind": due.payment.kind, "record_date": due.payment.record_date, "qty": due.qty, "amount": due.amount}
    return Claim(balance=balance, way=way, **facts)


def count_income(withdrawal: Withdrawal) -> None:
    """What the replacement comes too late for."""
    for due in entitlements(withdrawal.balance, withdrawal.value_date - ONE_DAY, withdrawal.whole_qty):
        if due.payment.kind != REPAYMENT:
            claim = new_claim(withdrawal.balance, due, Claim.Way.DIFFERENTIAL)
            claim.withdrawal = withdrawal
            claim.save()
            withdrawal.income += due.amount
    withdrawal.save()
