"""How an app charges a fee or a fine, which `settlement` invoices."""

from decimal import Decimal
from typing import Protocol

from portal.accounts.models import Organisation
from portal.registry import Port


class Charges(Protocol):
    def add(
        self, key: str, customer: Organisation, *, market: str, description: str, rule: str, amount: Decimal
    ) -> None:
        """In euro, on the customer's invoice for this month. Given again under its key, it changes nothing."""

    def withdraw(self, key: str, *, reason: str) -> None:
        """One that has been invoiced gets a credit note."""

    def call_in(self, customer: Organisation, *, rule: str) -> None:
        """All that the customer owes falls due today, and what has not been invoiced is invoiced now."""


charges: Port[Charges] = Port()
