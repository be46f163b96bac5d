"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from settlement.balances.models import Balance, Instruction, Movement
from settlement.contracts.models import Contract, DayTerms
from settlement.cover.models import CoverDeclaration, CoverDuty
from settlement.days.models import DayClose, Restatement, Statement
from settlement.fails.models import Claim, Protection, Valuation, Withdrawal
from settlement.fees.models import Billing, CallIn, Charge, Invoice, Item, Line
from settlement.messages.models import Message
from settlement.procedures.models import Delivery, Execution, Mandate, Procedure
from settlement.reconciling.models import Break, Reconciliation

__all__ = [
    "Balance",
    "Billing",
    "Break",
    "CallIn",
    "Charge",
    "Claim",
    "Contract",
    "CoverDeclaration",
    "CoverDuty",
    "DayClose",
    "DayTerms",
    "Delivery",
    "Execution",
    "Instruction",
    "Invoice",
    "Item",
    "Line",
    "Mandate",
    "Message",
    "Movement",
    "Procedure",
    "Protection",
    "Reconciliation",
    "Restatement",
    "Statement",
    "Valuation",
    "Withdrawal",
]
