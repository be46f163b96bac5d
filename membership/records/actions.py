"""Adding, changing, confirming and ending any kind of record. Nothing is backdated, and no row is lost."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.forms import model_to_dict
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from membership.firms.models import Firm
from membership.queries import firms_for, markets_of, member_markets, open_applications
from membership.records.kinds import BY_STAFF, Kind, kind_of
from membership.records.models import R, Record
from membership.records.versions import cut_short, later_changes, put_in_order
from membership.standing import tell_engine
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.audit.actions import record as audit
from portal.casework.actions import open_case
from portal.casework.workflows import workflows
from portal.language.phrases import compose, phrase
from portal.rulebook.time_limits import add_months

MONTHS_AHEAD = 24


def is_open_to_changes(kind: Kind[Any], firm: Firm) -> bool:
    """A member's records always are. An applicant's are only while their section of its documentation is."""
    return bool(member_markets(firm)) or any(map(kind.is_open_in, open_applications(firm)))


def check_writer(kind: Kind[Any], firm: Firm, actor: User) -> None:
    """Also takes the firm's lock."""
    if not actor.has_role(*kind.writers) or not firms_for(actor).filter(pk=firm.pk).exists():
        raise PermissionDenied
    firm.lock()
    if not is_open_to_changes(kind, firm):
        raise ValidationError(_("This can be changed once the firm is a member, or while staff ask for it."))


def check_day(field: str, day: date) -> None:
    if not clock.today() <= day <= add_months(clock.today(), MONTHS_AHEAD):
        raise ValidationError({field: _("Give today or a day in the next two years. Nothing is backdated.")})


def _check_open(record: Record) -> None:
    record.refresh_from_db()
    if not record.is_open:
        raise ValidationError(_("This has since been changed or ended. Nothing was changed."))


@transaction.atomic
def add_record(record: R, *, actor: User) -> R:
    """A new record, or with `replaces` the next version of one. Some wait for a second party's confirmation."""
    kind = kind_of(record)
    check_writer(kind, record.firm, actor)
    check_day("since", record.since)
    if previous := record.replaces:
        if not kind.can_change:
            raise PermissionDenied
        _check_open(previous)
        kind.check_change(previous)
        for name in (*kind.fixed, "line"):
            setattr(record, name, getattr(previous, name))
        if previous.ends_on and record.since >= previous.ends_on:
            raise ValidationError(
                {"since": _("It ends on %(day)s. Give an earlier day.") % {"day": date_format(previous.ends_on)}}
            )
    record.recorded_by = actor
    kind.prepare(record, actor)
    workflow, others = kind.confirmation(record) or ("", [])
    if not workflow or (workflow == BY_STAFF and actor.has_role(Role.MEMBERSHIP_STAFF)):
        kind.check_confirmation(record)
        return begin(record, actor=actor)
    title, parties = compose("{}: {}", record.firm, record), [record.firm, *others]
    record.case = open_case(workflows[workflow], title=title, summary=phrase("Filed"), parties=parties, actor=actor)
    record.state = Record.State.WAITING
    record.save()
    _audit("filed", record, actor)
    return record


@transaction.atomic
def add_records(records: Iterable[R], *, actor: User) -> list[R]:
    return [add_record(record, actor=actor) for record in records]


def begin(record: R, *, actor: User) -> R:
    """Put a record in force, in place of those that it follows. Part of an action that holds the firm's lock."""
    kind = kind_of(record)
    record.since, record.state = max(record.since, clock.today()), Record.State.CONFIRMED
    record.recorded_by_id = record.recorded_by_id or actor.pk
    if previous := record.replaces:
        record.line, record.ends_on = previous.line, previous.ends_on and max(previous.ends_on, record.since)
        record.until, record.end_reason = record.ends_on, previous.end_reason
        if previous.is_to_come:
            cut_short(previous, previous.since, phrase("It was changed before its day."))
    record.save()
    put_in_order(kind, record)
    _audit("recorded", record, actor)
    kind.began(record, actor)
    if kind.reaches_engine:
        tell_engine(record.firm, actor=actor)
    return record


def confirm_record(record: Record, *, actor: User) -> None:
    """The effect of its case's step."""
    record.firm.lock()
    if not markets_of(record.firm):
        raise ValidationError(_("The firm is no longer a member or an applicant. Nothing was changed."))
    if record.replaces:
        _check_open(record.replaces)
    kind_of(record).check_confirmation(record)
    record.confirmed_by = actor
    begin(record, actor=actor)


def refuse_record(record: Record, *, reason: str, actor: User) -> None:
    """The effect of its case's step."""
    record.state, record.end_reason = Record.State.REFUSED, reason
    record.save()
    _audit("refused", record, actor)


@transaction.atomic
def end_record(record: Record, *, until: date, reason: str = "", actor: User) -> None:
    kind = kind_of(record)
    check_writer(kind, record.firm, actor)
    check_day("until", until)
    _check_open(record)
    kind.check_change(record)
    if not (kind.can_end or (record.is_to_come and until <= record.since)):
        raise PermissionDenied
    if kind.needs_end_reason and not reason:
        raise ValidationError({"reason": _("Say why.")})
    finish(record, until=until, reason=reason, actor=actor)


def finish(record: Record, *, until: date, reason: str, actor: User, keeps_changes: bool = False) -> None:
    """Part of an action that holds the firm's lock.

    The changes to it that are still to come end too. One that is itself called off leaves the rest as they were.
    """
    kind = kind_of(record)
    is_called_off = record.is_to_come and until <= record.since
    for version in [record, *([] if is_called_off or keeps_changes else later_changes(kind, record))]:
        cut_short(version, until, reason)
    put_in_order(kind, record)
    _audit("ended", record, actor)
    kind.ended(record, actor)
    if kind.reaches_engine:
        tell_engine(record.firm, actor=actor)


def _audit(what: str, record: Record, actor: User) -> None:
    kind = kind_of(record)
    names = ["firm", "since", "until", "end_reason", "replaces", *kind.columns, *kind.details]
    details = model_to_dict(record, names)
    audit(f"{record._meta.model_name}.{what}", record, actor=actor, **details)
