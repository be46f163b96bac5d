"""A measure's terms, and the part of each contract that they take."""

from collections.abc import Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from trading.contracts.models import Way
from trading.contracts.prices import check_price
from trading.engine.commands import BUY
from trading.error_trades.models import ErrorRequest, Item

PRICED = (Way.CORRECTION, Way.TRANSFER, Way.CASH_ADJUSTMENT)
DIVISIBLE = (Way.OFFSET, Way.TRANSFER)


def set_terms(
    request: ErrorRequest, items: Sequence[Item], *, way: str, price: Decimal | None, qty: int | None
) -> None:
    """Among these of its contracts. A part of their quantity is taken from those with the worst price first."""
    instrument, whole = request.instrument, sum(each.trade.qty for each in items)
    price, qty = price if way in PRICED else None, qty if way in DIVISIBLE else None
    if way in PRICED and price is None:
        raise ValidationError({"price": _("This measure needs a price.")})
    if price is not None:
        check_price(instrument, price)
    if qty is not None and (qty > whole or (qty % instrument.lot and qty != whole)):
        problem = _("The quantity must be a multiple of the lot of %(lot)s, and at most %(whole)s.")
        facts = {"lot": figures.quantity(instrument.lot), "whole": figures.quantity(whole)}
        raise RuleViolation(instrument.rules.articles[way], problem % facts)
    left = qty or whole
    for item in sorted(items, key=lambda each: -each.price if each.side == BUY else each.price):
        is_unchanged = way in (Way.CORRECTION, Way.CASH_ADJUSTMENT) and item.price == price
        item.measure_qty = 0 if is_unchanged else min(left, item.trade.qty)
        left -= item.measure_qty
    if not any(each.measure_qty for each in items):
        raise ValidationError({"price": _("The contracts already have that price.")})
    request.items.update(measure_qty=0)
    Item.objects.bulk_update(items, ["measure_qty"])
    request.way, request.price = way, price
    request.save()
