"""Terms for an instrument whose list does not give them."""

import math
import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from instruments.terms.models import Terms
from portal.rulebook.markets import Market

# A band is passed over where its tick is more than this part of the price, which would leave too few prices.
COARSEST_TICK = Decimal("0.05")
FROM_THE_PRICE = ("lot", "ems", "tick_band")


def default_class(market: Market, name: str, hint: str = "", cfi: str = "") -> str:
    """`hint` is a list's own word for the kind of instrument."""
    for code, kind in market.classes.items():
        if kind.name_pattern and any(re.search(kind.name_pattern, text, re.IGNORECASE) for text in (name, hint)):
            return code
        if kind.cfi_pattern and re.match(kind.cfi_pattern, cfi):
            return code
    return next(iter(market.classes))


def _quantity_worth(value: int, market: Market, instrument_class: str, price: Decimal) -> Fraction:
    return value * market.classes[instrument_class].quoted_per / Fraction(price)


def default_lot(market: Market, terms: Terms, price: Decimal | None, *, on: date) -> int:
    """The market's usual lot, or else the rulebook's value over the price, rounded up (AIM Sec.200)."""
    if lot := market.option("default_lot", on=on, variant=terms.instrument_class):
        return int(lot)
    if price is None:
        return 1
    variant = (
        terms.segment if f"lot_value.{terms.segment}" in market.parameters else "acquirer" if terms.is_acquirer else ""
    )
    large = None if variant else market.option("unit_lot", on=on)
    if (
        large
        and (terms.outstanding or 0) * price > large["capitalisation"]
        and (terms.free_float or 0) > Decimal(large["free_float"])
    ):
        return 1
    return math.ceil(
        _quantity_worth(
            market.parameter("lot_value", on=on, variant=variant).value, market, terms.instrument_class, price
        )
    )


def default_ems(market: Market, instrument_class: str, price: Decimal | None, lot: int, *, on: date) -> int:
    """The nearest whole number of lots to the placeholder value, and at least one."""
    if price is None:
        return lot
    value = market.parameter("default_ems_value", on=on, variant=instrument_class).value
    return lot * max(1, round(_quantity_worth(value, market, instrument_class, price) / lot))


def default_tick_band(market: Market, price: Decimal | None, *, on: date) -> str:
    bands = market.tick_bands(on=on)
    usual: str = market.option("default_tick_band", on=on) or ""
    if price is None or not bands:
        return usual
    row = [row for row in market.parameter("ticks", on=on).value if Decimal(row["from"]) <= price][-1]
    fine_enough = max(price * COARSEST_TICK, Decimal(row[bands[-1]]))
    return next(band for band in bands[bands.index(usual) :] if Decimal(row[band]) <= fine_enough)


def with_defaults(
    market: Market, terms: Terms, price: Decimal | None, given: dict[str, Any], *, on: date
) -> dict[str, Any]:
    """Each of `FROM_THE_PRICE`: as it is given, or else its default."""
    lot = given.get("lot") or default_lot(market, terms, price, on=on)
    return {
        "lot": lot,
        "ems": given.get("ems") or default_ems(market, terms.instrument_class, price, lot, on=on),
        "tick_band": given.get("tick_band") or default_tick_band(market, price, on=on),
    }
