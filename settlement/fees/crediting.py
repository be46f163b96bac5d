"""An invoice never changes. A credit note corrects it."""

from collections import defaultdict
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.database import copy_rows
from portal.templatetags import figures
from settlement.fees.invoicing import issue
from settlement.fees.models import Invoice, Item, Line
from settlement.fees.pricing import Draft
from settlement.fees.queries import BILLERS
from settlement.locking import lock_balances
from trading.orders.models import Trade


def uncredited(line: Line) -> Decimal:
    return Decimal(line.amount + line.credits.aggregate(total=Sum("amount", default=Decimal()))["total"])


def _credit(line: Line, amount: Decimal, items: list[Item], reason: str, actor: User | None) -> Invoice:
    def write(made: Line) -> None:
        for item in items:
            item.line_id, item.fee = made.pk, -item.fee
        copy_rows(Item, items)

    same = {name: getattr(line, name) for name in ("kind", "market", "description", "rule")}
    draft = Draft(Line(**same, corrects=line, amount=-amount, item_count=len(items)), write_items=write)
    invoice = line.invoice
    return issue(invoice.customer, invoice.month, [draft], corrects=invoice, reason=reason, actor=actor)


@transaction.atomic
def credit_line(line: Line, *, amount: Decimal | None = None, reason: str, actor: User) -> Invoice:
    """With no amount, for all that is left of the line."""
    require_role(actor, *BILLERS)
    lock_balances()
    left = uncredited(line)
    if not 0 < (amount or left) <= left:
        problem = _("At most %(left)s of this line can be credited.") % {"left": figures.price(max(left, Decimal()))}
        raise ValidationError({"amount": problem})
    return _credit(line, amount or left, [], reason, actor)


def credit_rest(line: Line, reason: str) -> None:
    """Call it with the lock."""
    if left := uncredited(line):
        _credit(line, left, [], reason, None)


def credit_cancelled(trades: QuerySet[Trade]) -> None:
    """The fee of a contract that is cancelled after its invoice. Call it with the lock."""
    items = Item.objects.filter(fill__trade__in=trades.filter(is_cancelled=True))
    by_line = defaultdict(list)
    for item in items.filter(line__corrects=None).exclude(fill__in=items.exclude(line__corrects=None).values("fill")):
        by_line[item.line_id].append(item)
    for line in Line.objects.filter(pk__in=by_line):
        if amount := min(sum((each.fee for each in by_line[line.pk]), Decimal()), uncredited(line)):
            _credit(line, amount, by_line[line.pk], _("The venue has cancelled these contracts."), None)
