"""The geometry of the worksheet's chart: a request's contracts among the day's, against the thresholds."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from trading.error_trades.worksheet import Worksheet
from trading.orders.models import Trade

LEFT, RIGHT, TOP, BOTTOM = 16, 470, 14, 196
AROUND = 30
LINE_HEIGHT = 13


@dataclass(frozen=True)
class Point:
    x: int
    y: int
    trade: Trade
    price: Decimal
    # "other", "asked" or "beyond".
    kind: str


def chart_of(sheet: Worksheet) -> dict[str, Any]:
    """Contracts are spaced evenly, in their order, since a sweep makes many in one instant."""
    asked = {each.trade_id: each for each in sheet.items}
    others, first = sheet.records().of_the_day().exclude(pk__in=asked), min(asked)
    near = [*others.filter(pk__lt=first).order_by("-pk")[:AROUND], *others.filter(pk__gt=first).order_by("pk")[:AROUND]]
    trades = sorted([*near, *(each.trade for each in sheet.items)], key=lambda each: each.pk)
    prices = [asked[each.pk].price if each.pk in asked else each.price for each in trades]
    levels, chosen = [], sheet.assessment
    if chosen:
        levels = [(_("Upper"), chosen.upper), (_("Theoretical"), chosen.theoretical_price), (_("Lower"), chosen.lower)]
    shown = [*prices, *(price for _label, price in levels)]
    low, high = min(shown), max(shown)

    def y_of(price: Decimal) -> int:
        return int(BOTTOM - (BOTTOM - TOP) * (price - low) / (high - low)) if high > low else (TOP + BOTTOM) // 2

    beyond = set(sheet.outcome.trades) if sheet.outcome else set()
    points = [
        Point(
            LEFT + (RIGHT - LEFT) * (2 * index + 1) // (2 * len(trades)),
            y_of(price),
            trade,
            price,
            "beyond" if trade.pk in beyond else "asked" if trade.pk in asked else "other",
        )
        for index, (trade, price) in enumerate(zip(trades, prices, strict=True))
    ]
    lines, free = [], 0
    for label, price in levels or [(_("Highest"), high), (_("Lowest"), low)]:
        # Close lines would write over each other.
        free = max(y_of(price), free)
        lines.append({"label": label, "price": price, "y": y_of(price), "text_y": free})
        free += LINE_HEIGHT
    return {"points": points, "lines": lines, "left": LEFT, "right": RIGHT, "first": trades[0], "last": trades[-1]}
