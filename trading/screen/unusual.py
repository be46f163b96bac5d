"""Why the ticket asks again before it sends an order. These guard against a slip, and are no rule of the market."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from instruments.models import Instrument
from portal.templatetags import figures
from trading.engine.commands import BUY, MARKET, STOPS
from trading.engine.rules import CONTINUOUS
from trading.liquidity.pricing import middle_of

FAR_PERCENT = 5
MANY_EMS = 50


def doubts_about(instrument: Instrument, order: dict[str, Any]) -> Iterator[str]:
    """None for an order that the engine will plainly refuse, since that refusal says more."""
    book = getattr(instrument, "book", None)
    if book is None or order["type"] not in book.detail.get("order_types", []) or order["qty"] % instrument.lot:
        return
    price, qty, is_buy = order.get("price"), order["qty"], order["side"] == BUY
    if price is not None and not Decimal(book.detail["lowest_price"]) <= price <= Decimal(book.detail["highest_price"]):
        return
    base = order.get("stop_price") if order["type"] in STOPS else middle_of(book)
    if price is not None and base and 100 * (price - base if is_buy else base - price) > FAR_PERCENT * base:
        text = (
            _("You would pay up to %(percent)s%% above %(base)s.")
            if is_buy
            else _("You would sell as much as %(percent)s%% below %(base)s.")
        )
        yield text % {"percent": figures.exact(f"{100 * abs(price - base) / base:.1f}"), "base": figures.price(base)}
    if instrument.ems and qty > MANY_EMS * instrument.ems:
        yield _("The quantity is %(times)s times the instrument's usual size.") % {
            "times": figures.quantity(qty // instrument.ems)
        }
    if order["type"] == MARKET and book.phase == CONTINUOUS:
        opposite = book.detail["asks" if is_buy else "bids"]
        if 0 < (shown := sum(level[1] for level in opposite)) < qty:
            yield _("It has no price limit, and is for more than the %(qty)s that the book shows.") % {
                "qty": figures.quantity(shown)
            }
