"""A record with only what one viewer may see of it."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from membership.records.kinds import Kind
from membership.records.models import Record
from portal.accounts.models import User
from portal.web.facts import field_in_words


@dataclass(frozen=True)
class Shown:
    record: Record
    summary: str
    cells: list[str]
    details: list[tuple[str, str]]
    is_withheld: bool
    link: str


def shown(kind: Kind[Any], record: Record, viewer: User) -> Shown:
    withheld = kind.withheld(record, viewer)
    cells = [_("Withheld") if name in withheld else field_in_words(record, name) for name in kind.columns]
    names = tuple(name for name in (*kind.details, "end_reason") if name not in withheld)
    summary = " · ".join(filter(None, dict.fromkeys(cells))) if withheld else str(record)
    return Shown(record, summary, cells, kind.facts(record, names), bool(withheld), kind.link(record))
