"""Reading the fields of a business message."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import TypeVar

from portal.web.forms import LARGEST_QUANTITY
from trading.engine.prices import PRICE_DECIMALS
from trading.fix.message import Field, Malformed

T = TypeVar("T")
# Values of SessionRejectReason (373).
MISSING, OUT_OF_RANGE, BAD_FORMAT, REPEATED, WRONG_COUNT = 1, 5, 6, 13, 16
LONGEST_ID = 64
NUMBER = re.compile(r"(-?)(?=\.?[0-9])([0-9]{0,30})(?:\.([0-9]{0,30}))?")
MOMENT = re.compile(r"([0-9]{8}-[0-9:]{8})(?:\.([0-9]{1,12}))?")
FLAGS = {"Y": True, "N": False}


class Body:
    """A message's fields, or those of one entry of a group. Each method raises `Malformed` for what it cannot read."""

    __slots__ = ("fields", "repeated", "values")

    def __init__(self, fields: list[Field]) -> None:
        self.fields, self.values = fields, dict(fields)
        self.repeated: set[int] = set()
        if len(self.values) < len(fields):
            self.repeated = {tag for tag, count in Counter(tag for tag, _ in fields).items() if count > 1}

    def get(self, tag: int) -> str | None:
        value = self.values.get(tag)
        if value is None:
            return None
        if tag in self.repeated:
            raise Malformed(REPEATED, tag, f"Tag {tag} appears more than once.")
        if not (0 < len(value) <= LONGEST_ID and value.isascii() and value.isprintable()):
            raise Malformed(OUT_OF_RANGE, tag, f"Tag {tag} takes 1 to {LONGEST_ID} printable ASCII characters.")
        return value

    def echo(self, tag: int) -> str | None:
        """For an answer, which must not fail."""
        try:
            return self.get(tag)
        except Malformed:
            return None

    def text(self, tag: int) -> str:
        return needed(self.get(tag), tag)

    def choice(self, tag: int, choices: Mapping[str, T]) -> T | None:
        value = self.get(tag)
        if value is not None and value not in choices:
            raise Malformed(OUT_OF_RANGE, tag, f"Tag {tag} takes one of: {', '.join(choices)}.")
        return None if value is None else choices[value]

    def flag(self, tag: int) -> bool:
        return self.choice(tag, FLAGS) or False

    def whole(self, tag: int, least: int = -LARGEST_QUANTITY, most: int = LARGEST_QUANTITY) -> int | None:
        number = self._scaled(tag, 0)
        if number is not None and not least <= number <= most:
            raise Malformed(OUT_OF_RANGE, tag, f"Tag {tag} takes a number from {least} to {most}.")
        return number

    def price(self, tag: int) -> int | None:
        units = self._scaled(tag, PRICE_DECIMALS)
        if units is not None and abs(units) >= LARGEST_QUANTITY:
            raise Malformed(OUT_OF_RANGE, tag, f"Tag {tag} takes at most nine digits before the point.")
        return units

    def day(self, tag: int) -> date | None:
        value = self.get(tag)
        if value is None:
            return None
        try:
            return date.fromisoformat(value if value.isdigit() and len(value) == 8 else "")
        except ValueError:
            raise Malformed(BAD_FORMAT, tag, f"Tag {tag} takes a date, as YYYYMMDD.") from None

    def moment(self, tag: int) -> datetime | None:
        value = self.get(tag)
        if value is None:
            return None
        whole, fraction = found.groups("") if (found := MOMENT.fullmatch(value)) else ("", "")
        try:
            return datetime.strptime(f"{whole}.{fraction[:6] or 0}", "%Y%m%d-%H:%M:%S.%f").replace(tzinfo=UTC)
        except ValueError:
            raise Malformed(BAD_FORMAT, tag, f"Tag {tag} takes a time, as YYYYMMDD-HH:MM:SS.") from None

    def group(self, tag: int) -> list[Body]:
        """Each entry starts with the tag that the first does. The last one runs on to the end of the message."""
        count = self.whole(tag, 0)
        if not count:
            return []
        rest = self.fields[next(at for at, field in enumerate(self.fields) if field[0] == tag) + 1 :]
        starts = [at for at, field in enumerate(rest) if field[0] == rest[0][0]]
        if len(starts) != count:
            raise Malformed(WRONG_COUNT, tag, f"Tag {tag} counts {count} entries, and there are {len(starts)}.")
        return [Body(rest[start:end]) for start, end in zip(starts, [*starts[1:], len(rest)], strict=True)]

    def _scaled(self, tag: int, decimals: int) -> int | None:
        value = self.get(tag)
        return None if value is None else _scaled(tag, value, decimals)


@lru_cache(4096)
def _scaled(tag: int, value: str, decimals: int) -> int:
    found = NUMBER.fullmatch(value)
    if found is None:
        raise Malformed(BAD_FORMAT, tag, f"Tag {tag} takes a number.")
    sign, whole, fraction = found.groups("")
    if fraction[decimals:].strip("0"):
        wanted = f"at most {decimals} decimals" if decimals else "a whole number"
        raise Malformed(OUT_OF_RANGE, tag, f"Tag {tag} takes {wanted}.")
    return int(f"{sign}0{whole}{fraction[:decimals].ljust(decimals, '0')}")


def needed(value: T | None, tag: int) -> T:
    if value is None:
        raise Malformed(MISSING, tag, f"Tag {tag} is missing.")
    return value
