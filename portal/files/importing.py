"""What every importer is given and gives back. Uploads and `mezzanotte check-file` call the same ones."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext as _

T = TypeVar("T")


@dataclass(frozen=True)
class ReadOptions:
    market: str = ""
    decimal_mark: str = ""
    encoding: str = ""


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
