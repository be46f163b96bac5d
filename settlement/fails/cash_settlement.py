"""A fail that outlives its validity, or its instrument, is settled in cash (Sec.504)."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from instruments.coupons.income import Income, UnknownCoupon
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from portal.rulebook.calendars import ONE_DAY
from settlement.access import ACTORS
from settlement.balances.models import Balance
from settlement.fails.models import Valuation, Withdrawal
from settlement.fails.timetable import BUY_IN, Timetable
from settlement.fails.withdrawing import pay_difference, share_of, withdraw, withdraw_along
from settlement.procedures.models import Procedure
from trading.orders.models import DayPrice


@dataclass(frozen=True)
class Ending:
    kind: str
    day: date
    rule: str

    @property
    def has_come(self) -> bool:
        """Validity lasts to the end of its day, whose close gives the price."""
        return clock.today() >= self.day + ONE_DAY * (self.kind == Withdrawal.Kind.VALIDITY)


def ending_of(balance: Balance, procedure: Procedure | None) -> Ending | None:
    """A lack of cash has no end of validity. Only its sell-out can meet a maturity."""
    terms = balance.terms
    if not (balance.valid_until and balance.open_qty) or terms.is_held:
        return None
    kind, maturity = procedure.kind if procedure else BUY_IN, terms.instrument.maturity
    if procedure is None and balance.cause == Balance.Cause.CASH:
        return None
    rule, ends = terms.rules.articles.get(f"{kind}_maturity"), balance.valid_until if kind == BUY_IN else date.max
    if rule and maturity and balance.settlement_date < maturity <= ends:
        return Ending(Withdrawal.Kind.MATURITY, maturity, rule)
    return Ending(Withdrawal.Kind.VALIDITY, ends, Timetable.of(terms).validity_rule) if kind == BUY_IN else None


def value_at(balance: Balance, ending: Ending) -> Decimal | None:
    """Of all that is owed. None until there is a price."""
    terms, income, day = balance.terms, Income.of(balance.terms.instrument), ending.day
    price = Valuation.objects.filter(instrument=terms.instrument, day=day).values_list("price", flat=True).first()
    if ending.kind == Withdrawal.Kind.MATURITY:
        price, day = income.redemption_price() if price is None else price, day - ONE_DAY
    elif price is None and (close := DayPrice.objects.filter(instrument=terms.instrument, day=day).first()):
        with suppress(UnknownCoupon):
            price = close.reference_price + (income.accrued(day) if terms.is_bond else 0)
    return None if price is None else terms.value_of(balance.owed_qty, price, income.pool_factor(day))


def settle_in_cash(balance: Balance, procedure: Procedure | None, ending: Ending, value: Decimal) -> None:
    day, owed, made = balance.terms.day_after(clock.today()), balance.owed_qty, []
    if procedure and (qty := procedure.remaining_qty):
        part = share_of(value, qty, owed, balance.terms.currency)
        made, value = withdraw_along(procedure, ending.kind, qty, part, day), value - part
    if balance.owed_qty:
        made.append(withdraw(balance, ending.kind, balance.owed_qty, day, value=value))
    for withdrawal in made:
        payment, of = pay_difference(withdrawal), withdrawal.balance
        record("balance.settled_in_cash", of, actor=None, qty=withdrawal.qty, value=withdrawal.value, rule=ending.rule)
        text = phrase("%(balance)s in %(symbol)s is settled in cash (%(rule)s). %(firm)s pays %(amount)s %(currency)s.")
        facts = {"balance": of, "symbol": of.terms.instrument.symbol, "rule": ending.rule, "firm": payment.buyer}
        facts |= {"amount": payment.amount, "currency": of.terms.currency}
        notify(User.objects.with_role(ACTORS, [of.buyer_id, of.seller_id]), text % facts, of.get_absolute_url())
