"""Orders that were entered without a code that their records need, and the firm's supply of it (AIM 1454)."""

from collections.abc import Collection, Mapping
from datetime import date
from functools import reduce
from itertools import islice
from operator import or_

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ExpressionWrapper, Q, QuerySet
from django.db.models.fields import BooleanField
from django.urls import reverse
from django.utils.translation import gettext as _

from membership.codes.models import Capacity
from membership.models import Firm
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.notifications.actions import notify
from trading.orders.models import Order
from trading.regulatory.access import REPORTERS, reporting_firm
from trading.regulatory.cursors import take_new
from trading.regulatory.long_codes import LongCodes, check_code, lacking
from trading.regulatory.orders.models import CODE_LABELS, Gap
from trading.regulatory.transactions.models import Transaction
from trading.regulatory.transactions.reviewing import lock_reports, review

PAGE = 2000
IS_OWN = Q(capacity=Capacity.OWN_ACCOUNT)
LACKS_A_CODE = Q(execution_code=None) | (IS_OWN & Q(investment_code=None)) | (~IS_OWN & Q(client_code=None))
IS_OPEN = reduce(or_, (Q(lacked__contains=[name], **{name: None}) for name in CODE_LABELS))


def note_gaps(gaps: Mapping[Order, list[str]]) -> None:
    Gap.objects.bulk_create(
        [Gap(order_id=order.pk, firm_id=order.firm_id, lacked=names) for order, names in gaps.items()],
        ignore_conflicts=True,
    )


@transaction.atomic
def find_gaps() -> None:
    """Among the orders entered since the last look."""
    orders = take_new("order-gaps", Order.objects.all()).filter(LACKS_A_CODE)
    rows = orders.only("firm", "capacity", "entered_at", *CODE_LABELS).iterator(PAGE)
    while page := list(islice(rows, PAGE)):
        codes = LongCodes(page)
        note_gaps({order: names for order in page if (names := lacking(order, codes.behind(order)))})


def ask_firms(firms: Collection[int]) -> None:
    if firms:
        text = phrase("The venue cannot complete its records of your orders until you supply their short codes.")
        notify(User.objects.with_role(REPORTERS, firms), text, reverse("order_gaps"))


def _chosen(firm_id: int, orders: Collection[int], entered_by: User | None, day: date | None) -> QuerySet[Gap]:
    gaps = Gap.objects.filter(firm=firm_id)
    if orders:
        gaps = gaps.filter(order__in=orders)
        if unknown := sorted(set(orders) - set(gaps.values_list("order", flat=True))):
            problem = _("These are not orders of your firm that lacked a code: %(numbers)s.")
            raise ValidationError({"orders": problem % {"numbers": ", ".join(map(str, unknown))}})
    gaps = gaps.filter(order__entered_by=entered_by) if entered_by else gaps
    return gaps.filter(order__entered_at__date=day) if day else gaps


@transaction.atomic
def supply_codes(
    codes: Mapping[str, int | None],
    *,
    orders: Collection[int] = (),
    entered_by: User | None = None,
    day: date | None = None,
    actor: User,
) -> int:
    """Gives the number of orders that took a code. One that was supplied before is replaced only in a named order."""
    firm_id, given = reporting_firm(actor), {name: code for name, code in codes.items() if code is not None}
    if not given:
        raise ValidationError(_("Give at least one short code."))
    for name, code in given.items():
        check_code(firm_id, name, code)
    lock_reports()
    find_gaps()
    gaps = _chosen(firm_id, orders, entered_by, day)
    takers = {name: Q(lacked__contains=[name]) & (Q() if orders else Q(**{name: None})) for name in given}
    count = gaps.filter(reduce(or_, takers.values())).count()
    if not count:
        raise ValidationError(_("None of those orders lacks such a code. Nothing was changed."))
    now = clock.now()
    for name, code in given.items():
        gaps.filter(takers[name]).update(supplied_at=now, **{name: code})
    touched = gaps.filter(supplied_at=now)
    touched.update(is_open=ExpressionWrapper(IS_OPEN, BooleanField()))
    choice = {"orders": list(orders), "entered_by": entered_by and entered_by.pk, "day": day, "count": count}
    record("order_codes.supplied", Firm.objects.get(pk=firm_id), actor=actor, **given, **choice)
    review(Transaction.objects.filter(firm=firm_id, fill__order__in=touched.values("order")))
    return count
