"""How prices, money and quantities are written, on pages and in the API."""

import re
from decimal import Decimal

from django import template
from django.utils.formats import get_format, number_format

from portal.web.vocabulary import term

register = template.Library()
NOTHING = "\N{EN DASH}"


def trim(number: Decimal) -> Decimal:
    """The same number with at least two decimals, and no trailing zero beyond them."""
    whole, _, decimals = f"{number:f}".partition(".")
    return Decimal(f"{whole}.{decimals.rstrip('0').ljust(2, '0')}")


@register.filter
def price(number: Decimal | None) -> str:
    return number_format(trim(number), force_grouping=True) if isinstance(number, Decimal) else NOTHING


@register.filter
def quantity(number: int | Decimal | None) -> str:
    return number_format(number, force_grouping=True) if isinstance(number, int | Decimal) else NOTHING


@register.filter
def exact(value: object) -> str:
    """Digit for digit, with the reader's decimal mark. It takes a number or its text, and leaves other text alone."""
    text = f"{value:f}" if isinstance(value, Decimal) else str(value)
    return text.replace(".", get_format("DECIMAL_SEPARATOR")) if re.fullmatch(r"[-+]?\d+\.\d+", text) else text


@register.filter
def duration(microseconds: int) -> str:
    """Hours, minutes and whole seconds."""
    minutes, seconds = divmod(abs(microseconds) // 1_000_000, 60)
    return f"{'-' if microseconds < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


register.filter("term", term)
