"""What one message from the depository does to its instruction. Nothing changes until every check has passed."""

from decimal import Decimal

from portal import clock
from portal.language.phrases import joined, phrase, worded
from portal.rulebook.currencies import round_cash
from portal.templatetags import figures
from settlement.balances.instructing import store
from settlement.balances.models import Balance, Instruction
from settlement.fails.following import follow
from settlement.fails.withdrawing import share_of
from settlement.messages.models import Message
from settlement.messages.reading import ACCEPTED, CANCELLED, FAILING, PENDING, REJECTED, Advice, Confirmation

Fault, Status, Cause = Message.Fault, Instruction.Status, Balance.Cause
# Either side's lack, since one instruction stands for both.
CAUSES = {Cause.SECURITIES: {"LACK", "CLAC", "LALO"}, Cause.CASH: {"MONY", "CMON"}}


class SetAside(Exception):
    def __init__(self, fault: str, reason: str) -> None:
        self.fault, self.reason = fault, reason
        super().__init__(reason)


def _check_live(instruction: Instruction, fault: str = Fault.OUT_OF_ORDER) -> None:
    if instruction.status not in (Status.SENT, Status.TO_CANCEL, Status.CANCELLING):
        raise SetAside(
            fault,
            phrase("Its instruction's status is “%(status)s”.") % {"status": worded(instruction.get_status_display)},
        )


def _finish(instruction: Instruction) -> None:
    instruction.save()
    store(instruction.balance)
    follow(instruction.balance)


def _cause_of(advice: Advice) -> str:
    known = (cause for cause, codes in CAUSES.items() if not codes.isdisjoint(advice.codes))
    return next(known, Cause.OTHER if advice.status == FAILING else "")


def apply_advice(advice: Advice, instruction: Instruction) -> str:
    """Gives it in words."""
    balance, status = instruction.balance, advice.status
    _check_live(instruction, Fault.REPEATED if status == instruction.status else Fault.OUT_OF_ORDER)
    if status == ACCEPTED and instruction.advice in (PENDING, FAILING):
        raise SetAside(Fault.OUT_OF_ORDER, phrase("It accepts an instruction of which there is later news."))
    if status == REJECTED and (instruction.settled_qty or instruction.settled_amount):
        raise SetAside(Fault.OUT_OF_ORDER, phrase("It rejects an instruction that has settled in part."))
    if status in (CANCELLED, REJECTED):
        balance.is_stopped = instruction.status == Status.SENT
        instruction.status = status
    elif status in (PENDING, FAILING):
        balance.cause = _cause_of(advice) or balance.cause
    reasons = " ".join([*advice.codes, advice.text]).strip()[:300]
    if status:
        instruction.advice, instruction.reasons = status, reasons
    _finish(instruction)
    words = {
        ACCEPTED: phrase("Accepted"),
        PENDING: phrase("Pending"),
        FAILING: phrase("Failing"),
        REJECTED: phrase("Rejected"),
        CANCELLED: phrase("Cancelled"),
    }
    return joined(": ", [words.get(status, phrase("For information")), reasons])


def _check_same(confirmation: Confirmation, instruction: Instruction) -> None:
    balance = instruction.balance
    pairs = [
        (confirmation.isin or balance.isin, balance.isin),
        (confirmation.movement, instruction.movement),
        (balance.terms.currency if confirmation.paid is None else confirmation.currency, balance.terms.currency),
    ]
    for theirs, ours in pairs:
        if theirs != ours:
            reason = phrase("It has “%(theirs)s”, where the instruction has %(ours)s.")
            raise SetAside(Fault.MISMATCH, reason % {"theirs": theirs[:40], "ours": ours})
    if not instruction.settlement_date <= confirmation.day <= clock.today():
        reason = phrase("It settles on %(day)s, which is not from the settlement date to today.")
        raise SetAside(Fault.OUT_OF_ORDER, reason % {"day": confirmation.day})


def _quantity(confirmation: Confirmation, instruction: Instruction) -> int:
    qty, earlier, settled = confirmation.qty, confirmation.earlier_qty, abs(instruction.settled_qty)
    if earlier is not None and earlier != settled:
        reason = phrase("It follows %(earlier)s already settled, and the confirmations so far come to %(settled)s.")
        facts = {"earlier": worded(figures.quantity, earlier), "settled": worded(figures.quantity, settled)}
        raise SetAside(Fault.OUT_OF_ORDER if earlier > settled else Fault.REPEATED, reason % facts)
    if qty > (left := abs(instruction.open_qty)):
        reason = phrase("It settles %(qty)s, and only %(left)s is left.")
        raise SetAside(
            Fault.TOO_MUCH, reason % {"qty": worded(figures.quantity, qty), "left": worded(figures.quantity, left)}
        )
    if qty % 1 or (left and not qty):
        raise SetAside(Fault.INVALID, phrase("Its quantity is not a whole number above zero."))
    return int(qty)


def _amount(confirmation: Confirmation, instruction: Instruction, qty: int) -> Decimal:
    """As the balance counts. With none given, it is in proportion."""
    left, currency, left_qty = instruction.open_amount, instruction.balance.terms.currency, abs(instruction.open_qty)
    if confirmation.paid is None:
        return share_of(left, qty, left_qty, currency) if left_qty else left
    amount = confirmation.paid if instruction.is_for_buyer else -confirmation.paid
    facts = {"amount": abs(amount), "left": abs(left)}
    if abs(amount) > abs(left):
        raise SetAside(Fault.TOO_MUCH, phrase("It pays %(amount)s, and only %(left)s is left.") % facts)
    if amount * left < 0:
        raise SetAside(Fault.MISMATCH, phrase("Its cash goes the wrong way."))
    if amount != round_cash(amount, currency) or not (amount or qty):
        raise SetAside(Fault.INVALID, phrase("Its amount is not a whole number of the currency's smallest unit."))
    if qty and qty == left_qty and amount != left:
        raise SetAside(
            Fault.MISMATCH, phrase("It completes the delivery for %(amount)s, and %(left)s is owed.") % facts
        )
    return amount + 0


def apply_confirmation(confirmation: Confirmation, instruction: Instruction) -> str:
    """A settlement is a fact, so it is taken even if a cancellation has been asked for since."""
    _check_live(instruction, Fault.TOO_MUCH if instruction.status == Status.SETTLED else Fault.OUT_OF_ORDER)
    _check_same(confirmation, instruction)
    if confirmation.is_preliminary:
        return phrase("A pre-confirmation, which settles nothing")
    qty = _quantity(confirmation, instruction)
    amount, balance = _amount(confirmation, instruction, qty), instruction.balance
    instruction.movements.create(day=confirmation.day, qty=instruction.sign * qty, amount=amount)
    for each in (instruction, balance):
        each.settled_qty += instruction.sign * qty
        each.settled_amount += amount
    if not (instruction.open_qty or instruction.open_amount):
        instruction.status = Status.SETTLED
    _finish(instruction)
    facts = {"qty": worded(figures.quantity, qty), "amount": abs(amount), "currency": balance.terms.currency}
    return phrase("Settled %(qty)s for %(amount)s %(currency)s") % facts
