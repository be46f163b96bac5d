"""Which version of a record is in force when. Call these with the firm locked."""

from datetime import date
from typing import Any

from django.db.models import F, Q

from membership.records.kinds import Kind
from membership.records.models import Record
from portal import clock


def cut_short(record: Record, day: date, reason: str) -> None:
    """On its first day or before, this calls it off."""
    record.ends_on, record.end_reason = max(day, record.since), reason
    record.until = min(record.ends_on, record.until or record.ends_on)
    record.save()


def later_changes(kind: Kind[Any], record: Record) -> list[Record]:
    """Its own versions that are still to come after it. A rival that takes its place is not one."""
    standing = kind.of(record.firm).confirmed_from(clock.today())
    return list(standing.filter(line=record.line, since__gt=record.since))


def put_in_order(kind: Kind[Any], record: Record) -> None:
    """Each of a record's versions and rivals runs until the next begins, or until its own end if that is sooner."""
    today = clock.today()
    family = kind.of(record.firm).filter((kind.rivals(record) or Q(pk=None)) | Q(line=record.line))
    is_live = Q(until=None) | Q(until__gt=today) & Q(until__gt=F("since")) | Q(pk=record.pk)
    live = [
        each
        for each in family.filter(is_live, state=Record.State.CONFIRMED).order_by("since", "pk")
        if each.ends_on != each.since
    ]
    for each, following in zip(live, [*live[1:], None], strict=False):
        is_followed = following is not None and (each.ends_on is None or following.since < each.ends_on)
        each.until, each.successor = (following.since, following) if following and is_followed else (each.ends_on, None)
        each.save(update_fields=["until", "successor"])
    record.refresh_from_db(fields=["until", "successor"])
