"""Single fees and fines, for the apps that impose them."""

from decimal import Decimal

from django.db import transaction
from django.urls import reverse

from portal.accounts.models import Organisation, User
from portal.audit.actions import record
from portal.jobs import run_after_commit
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from settlement.fees.crediting import credit_rest
from settlement.fees.invoicing import JOB
from settlement.fees.models import CallIn, Charge, Line
from settlement.fees.queries import PAYERS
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

    def call_in(self, customer: Organisation, *, rule: str) -> None:
        call = CallIn.objects.create(customer=customer, rule=rule)
        record("dues.called_in", call, actor=None, customer=customer.pk, rule=rule)
        text = phrase("All that your firm owes the venue falls due today, whatever day its invoices give (%(rule)s).")
        notify(User.objects.with_role(PAYERS, [customer]), text % {"rule": rule}, reverse("invoices"))
        run_after_commit(JOB)
