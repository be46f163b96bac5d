"""Single fees and fines, for the apps that impose them."""

from decimal import Decimal

from django.db import transaction

from portal.accounts.models import Organisation
from portal.audit.actions import record
from settlement.fees.crediting import credit_rest
from settlement.fees.models import Charge, Line
from settlement.locking import lock_balances


class Charges:
    def add(
        self, key: str, customer: Organisation, *, market: str, description: str, rule: str, amount: Decimal
    ) -> None:
        facts = {"customer": customer, "market": market, "description": description, "rule": rule, "amount": amount}
        Charge.objects.get_or_create(key=key, defaults=facts)

    @transaction.atomic
    def withdraw(self, key: str, *, reason: str) -> None:
        lock_balances()
        if line := Line.objects.filter(charge__key=key).first():
            credit_rest(line, reason)
        elif charge := Charge.objects.filter(key=key).first():
            record("charge.withdrawn", charge, actor=None, key=key, amount=charge.amount, reason=reason)
            charge.delete()
