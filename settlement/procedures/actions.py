"""From the execution day on: the agent's trades, their report, and the ways out."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.coupons.income import Income, UnknownCoupon
from portal import clock
from portal.accounts.models import User
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from settlement.contracts.confirming import contract_of
from settlement.fails.cash_settlement import ending_of
from settlement.fails.timetable import moment_in_words
from settlement.procedures.executions import add_execution, cost_of, unused_fills
from settlement.procedures.models import Procedure
from settlement.procedures.progress import is_chain_free, unreported
from settlement.procedures.reporting import report_executions
from settlement.procedures.steps import step


def check_executable(procedure: Procedure) -> int:
    """Gives the quantity that the agent may still execute."""
    rule, ending = procedure.article("execution"), ending_of(procedure.balance, procedure)
    if clock.now() < procedure.executes_at:
        reason = _("It is too early. The agent may trade from %(first)s.")
        raise RuleViolation(rule, reason % {"first": moment_in_words(procedure.executes_at)})
    if ending and ending.has_come:
        raise RuleViolation(ending.rule, _("It is too late: what is left is settled in cash."))
    if not is_chain_free(procedure):
        reason = _("The depository has not yet confirmed that the original instruction is deleted.")
        raise RuleViolation(procedure.article("deletion"), reason)
    if not procedure.balance.reserved_qty:
        raise RuleViolation(rule, _("Nothing is left to execute today."))
    return procedure.balance.reserved_qty


def _unknown_interest() -> ValidationError:
    return ValidationError(_("Its accrued interest is not known until the issuer files the coupon."))


def link_trades(procedure: Procedure, *, trades: Collection[int], actor: User) -> None:
    """The oldest first. Of the last, only as much is taken as is needed."""
    note = _("Trades: %(numbers)s.") % {"numbers": ", ".join(map(str, sorted(trades)))}
    with step(procedure, "execute", actor=actor, note=note):
        left = check_executable(procedure)
        chosen = [(fill, qty) for fill, qty in unused_fills(procedure) if fill.trade_id in trades]
        if not chosen or len(chosen) < len(set(trades)):
            reason = _("Give the agent's own trades in this instrument, on its side, from the start of execution.")
            raise RuleViolation(procedure.article("market"), reason)
        for fill, unused in chosen:
            trade, contract, qty = fill.trade, contract_of(fill.trade), min(unused, left)
            if not qty:
                raise ValidationError({"trades": _("Trade %(number)d is not needed.") % {"number": trade.pk}})
            if contract is None or contract.terms.is_held:
                raise _unknown_interest()
            days = (trade.trade_date, trade.settlement_date)
            add_execution(procedure, fill.firm_id, qty, *cost_of(contract, qty), days, trade)
            left -= qty


def allow_off_market(procedure: Procedure, *, note: str, actor: User) -> None:
    with step(procedure, "allow_off_market", actor=actor, note=note):
        procedure.is_off_market = True
        procedure.save()


def execute_off_market(procedure: Procedure, *, qty: int, price: Decimal, day: date, actor: User) -> None:
    note = _("%(qty)s at %(price)s.") % {"qty": figures.quantity(qty), "price": figures.price(price)}
    with step(procedure, "execute_off_market", actor=actor, note=note):
        left, terms = check_executable(procedure), procedure.balance.terms
        if qty > left:
            raise ValidationError({"qty": _("At most %(most)s is left.") % {"most": figures.quantity(left)}})
        if not procedure.execution_day <= day <= clock.today():
            raise ValidationError({"day": _("Give a day from the execution day to today.")})
        instrument, income = terms.instrument, Income.of(terms.instrument)
        settles = terms.rules.settlement_date(
            day, instrument.instrument_class, terms.currency, instrument.settlement_days or 0
        )
        try:
            accrued = income.accrued(settles) if terms.is_bond else 0
        except UnknownCoupon as error:
            raise _unknown_interest() from error
        amount = terms.value_of(qty, price + accrued, income.pool_factor(settles))
        add_execution(procedure, actor.organisation_id or 0, qty, price, amount, (day, settles), None)


def send_report(procedure: Procedure, *, note: str = "", actor: User) -> None:
    with step(procedure, "report", actor=actor, note=note):
        report_executions(procedure, actor=actor)


def withdraw_notice(procedure: Procedure, *, note: str, actor: User) -> None:
    """What is left goes back to the depository."""
    with step(procedure, "withdraw", actor=actor, note=note):
        if unreported(procedure).exists():
            raise RuleViolation(procedure.article("differential"), _("What was executed must first be reported."))
        procedure.is_withdrawn = True
        procedure.save()
