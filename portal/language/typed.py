"""Numbers as people type them. In a language with a decimal comma, one that could be read two ways is refused."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.formats import get_format
from django.utils.translation import gettext as _

# A REST request's numbers have a decimal point, whatever language it is answered in.
is_from_program = ContextVar("is_from_program", default=False)
GROUPED = r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+"
WITH_COMMA = re.compile(rf"({GROUPED}|[-+]?[0-9]*),[0-9]+")


@contextmanager
def from_program() -> Iterator[None]:
    before = is_from_program.set(True)
    try:
        yield
    finally:
        is_from_program.reset(before)


def takes_comma() -> bool:
    return get_format("DECIMAL_SEPARATOR") == "," and not is_from_program.get()


def plain_quantity(text: str) -> str:
    """Without the points that group its thousands. Anything else is left for the field to judge."""
    return text.replace(".", "") if takes_comma() and re.fullmatch(GROUPED, text.strip()) else text


def plain_price(text: str) -> str:
    """With a decimal point. A point that cannot be grouping thousands, as in 10.25, is taken as one."""
    text = text.strip()
    if not takes_comma():
        return text
    if WITH_COMMA.fullmatch(text):
        return text.replace(".", "").replace(",", ".")
    if re.fullmatch(GROUPED, text) and text.count(".") == 1:
        question = _("Does %(text)s mean %(whole)s or %(fraction)s? Type the one that you mean.")
        readings = {"text": text, "whole": text.replace(".", ""), "fraction": to_type(Decimal(text).normalize())}
        raise ValidationError(question % readings, code="ambiguous")
    return plain_quantity(text)


def to_type(number: Decimal) -> str:
    """For a field to show. It has no grouping, so it is read back as it is."""
    return f"{number:f}".replace(".", "," if takes_comma() else ".")
