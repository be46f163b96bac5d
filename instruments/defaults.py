"""Terms for an instrument whose list does not give them."""

import math
import re
from datetime import date
from decimal import Decimal
from fractions import Fraction

from portal.rulebook.markets import Market

# A band is passed over where its tick is more than this part of the price, which would leave too few prices.
COARSEST_TICK = Decimal("0.05")


def default_class(market: Market, name: str) -> str:
    for code, kind in market.classes.items():
        if kind.name_pattern and re.search(kind.name_pattern, name, re.IGNORECASE):
            return code
    return next(iter(market.classes))


def _quantity_worth(value: int, market: Market, instrument_class: str, price: Decimal) -> Fraction:
    return value * market.classes[instrument_class].quoted_per / Fraction(price)


def default_lot(market: Market, instrument_class: str, price: Decimal, *, on: date) -> int:
    """The market's usual lot, or else the rulebook's value over the price, rounded up."""
    if lot := market.option("default_lot", on=on, variant=instrument_class):
        return int(lot)
    value = market.parameter("lot_value", on=on, variant=instrument_class).value
    return math.ceil(_quantity_worth(value, market, instrument_class, price))


def default_ems(market: Market, instrument_class: str, price: Decimal, lot: int, *, on: date) -> int:
    """The nearest whole number of lots to the placeholder value, and at least one."""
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
