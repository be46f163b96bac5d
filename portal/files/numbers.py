"""Numbers as lists write them. One that could be read two ways is never guessed."""

import re
from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from portal.files.tabular import Cell
from portal.templatetags.figures import exact

NO_VALUE = {"", "-", "\N{EN DASH}", "n/a", "n.d.", "na", "null", "none", "#n/a"}
OTHER_MARK = {",": ".", ".": ","}
CURRENCY = re.compile(r"^(€|EUR)\s*|\s*(€|EUR)$", re.IGNORECASE)


def _pattern(mark: str) -> re.Pattern[str]:
    group = rf"[{OTHER_MARK[mark]} '\u2019]"
    return re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|(?=[{mark}]))([{mark}]\d+)?([eE][-+]?\d{{1,2}})?", re.A
    )


PATTERNS = {mark: _pattern(mark) for mark in OTHER_MARK}


def _readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that can make sense of it."""
    text = CURRENCY.sub("", text)
    return {
        mark: Decimal(re.sub(rf"[{OTHER_MARK[mark]} '\u2019]", "", text).replace(mark, "."))
        for mark, pattern in PATTERNS.items()
        if len(text) < 40 and pattern.fullmatch(text)
    }


def decimal_mark_of(texts: Iterable[str]) -> str:
    """The mark that a file's numbers show it to use. Empty if none shows it, or if they disagree."""
    marks = {next(iter(readings)) for text in set(texts) if len(readings := _readings(text)) == 1}
    return marks.pop() if len(marks) == 1 else ""


def read_number(cell: Cell, decimal_mark: str) -> Decimal | None:
    """Raises ValueError with the cause, in words for the file's sender."""
    if isinstance(cell, Decimal):
        return cell
    if cell.casefold() in NO_VALUE:
        return None
    readings = _readings(cell)
    if decimal_mark in readings:
        return readings[decimal_mark]
    if not readings:
        raise ValueError(_("%(text)s is not a number.") % {"text": cell})
    if decimal_mark:
        problem = _("%(text)s does not fit the decimal mark %(mark)r.")
        raise ValueError(problem % {"text": cell, "mark": decimal_mark})
    if len(set(readings.values())) > 1:
        low, high = sorted(readings.values())
        problem = _("%(text)s could be %(low)s or %(high)s. Say which decimal mark the file uses.")
        raise ValueError(problem % {"text": cell, "low": exact(low), "high": exact(high)})
    return next(iter(readings.values()))
