"""What every importer is given and gives back. Uploads and `mezzanotte check-file` call the same ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, TypeVar

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from portal.files.tabular import UnreadableFile
from portal.rulebook.calendars import local_date

T = TypeVar("T")
MOST_PROBLEMS_SHOWN = 2000


@dataclass(frozen=True)
class ReadOptions:
    market: str = ""
    decimal_mark: str = ""
    encoding: str = ""
    date_order: str = ""
    # For any field, the name of its column in this file, in place of the usual ones.
    columns: Mapping[str, str] = field(default_factory=dict)
    today: date = field(default_factory=lambda: local_date(timezone.now()))


@dataclass(frozen=True)
class Problem:
    row: int
    column: str
    cause: str

    def __str__(self) -> str:
        text = _("Row %(row)d, %(column)s: %(cause)s") if self.column else _("Row %(row)d: %(cause)s")
        return text % vars(self)


@dataclass
class Reading(Generic[T]):
    rows: list[T] = field(default_factory=list)
    # Where each of those rows stands in the file.
    numbers: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # What was skipped or assumed.
    notes: list[str] = field(default_factory=list)


Importer = Callable[[bytes, ReadOptions], Reading[Any]]


def refuse_problems(problems: Sequence[Problem]) -> None:
    if count := len(problems):
        shown = [str(problem) for problem in problems[:MOST_PROBLEMS_SHOWN]]
        rest = [_("These are the first %(most)d.") % {"most": MOST_PROBLEMS_SHOWN}] * (count > MOST_PROBLEMS_SHOWN)
        raise ValidationError([_("Nothing was stored. Problems found: %(count)d.") % {"count": count}, *rest, *shown])


def read_upload(
    importer: Callable[[bytes, ReadOptions], Reading[T]], content: bytes, options: ReadOptions
) -> Reading[T]:
    """For a form whose field is `file`. One bad row refuses them all."""
    try:
        reading = importer(content, options)
    except UnreadableFile as error:
        raise ValidationError({"file": str(error)}) from error
    refuse_problems(reading.problems)
    return reading
