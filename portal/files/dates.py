"""Dates as lists write them. One that could be read two ways is never guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from django.utils.translation import gettext as _

from portal.files.numbers import NO_VALUE

DAY_FIRST, MONTH_FIRST = "day_first", "month_first"
MONTHS = (
    *("january gennaio", "february febbraio", "march marzo", "april aprile", "may maggio", "june giugno"),
    *(
        "july luglio",
        "august agosto",
        "september settembre",
        "october ottobre",
        "november novembre",
        "december dicembre",
    ),
)
TIME = re.compile(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?$", re.IGNORECASE | re.ASCII)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)


def _month(word: str) -> int:
    found = [number for number, names in enumerate(MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return found[0] if len(word) >= 3 and len(found) == 1 else 0


def _readings(text: str) -> dict[str, date]:
    """What the text means in each order that makes sense of it. One that shows its own order has the key ""."""
    text = WEEKDAY.sub("", TIME.sub("", text)).casefold()
    parts: dict[str, tuple[object, ...]] = {}
    if found := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)", text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        parts[""] = found.groups()
    elif found := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", text):
        parts[""] = found.groups()[::-1]
    elif found := re.fullmatch(r"(\d\d?)[-/ ](\d\d?)[-/ ](\d{4})", text):
        parts = {DAY_FIRST: found.group(3, 2, 1), MONTH_FIRST: found.group(3, 1, 2)}
    elif found := re.fullmatch(r"(\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-z]+)[-/., ]*(\d{4})", text):
        parts[""] = (found[3], _month(found[2]), found[1])
    elif found := re.fullmatch(r"([a-z]+)\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})", text):
        parts[""] = (found[3], _month(found[1]), found[2])
    readings = {}
    for order, numbers in parts.items():
        with suppress(ValueError):
            readings[order] = date(*(int(str(number)) for number in numbers))
    return readings


def date_order_of(texts: Iterable[str]) -> str:
    """The order that a file's dates show it to use. Empty if none shows it, or if they disagree."""
    orders = {
        next(iter(readings)) for text in set(texts) if text[:1].isdigit() and len(readings := _readings(text)) == 1
    }
    orders.discard("")
    return orders.pop() if len(orders) == 1 else ""


def read_date(text: str, order: str) -> date | None:
    """Raises ValueError with the cause, in words for the file's sender."""
    if text.casefold() in NO_VALUE:
        return None
    readings = _readings(text)
    if found := readings.get("") or readings.get(order):
        return found
    if not readings:
        raise ValueError(_("%(text)s is not a date with its whole year, such as 2031-06-15.") % {"text": text})
    if order:
        raise ValueError(
            _("%(text)s does not fit the order of day and month in the rest of the file.") % {"text": text}
        )
    if len(set(readings.values())) > 1:
        one, other = sorted(readings.values())
        problem = _("%(text)s could be %(one)s or %(other)s. Say whether the file puts the day or the month first.")
        raise ValueError(problem % {"text": text, "one": one, "other": other})
    return next(iter(readings.values()))
