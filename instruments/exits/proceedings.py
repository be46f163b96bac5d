"""A request for delisting, checked against what has traded (SeDeX 237; ExtraMOT 240, 241), and its decision."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from instruments.actions import decide_delisting, delist_instrument, lock_instrument
from instruments.events import trading_history
from instruments.exits.workflow import WORKFLOW
from instruments.issuers.queries import instruments_in_care_of
from instruments.models import Instrument, Proceeding
from membership.records.actions import check_day
from portal import clock
from portal.accounts.models import User
from portal.casework.actions import open_case, take_step
from portal.casework.documents import store_document
from portal.casework.workflows import Deadline
from portal.files.uploads import Upload
from portal.language.phrases import compose, phrase, worded
from portal.rulebook.calendars import local_date
from portal.rulebook.currencies import all_currencies
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months
from portal.templatetags import figures

Kind = Proceeding.Kind


def open_proceeding(
    instrument: Instrument,
    kind: str,
    rule: str,
    facts: Iterable[tuple[str, str]],
    *,
    deadline: Deadline | None = None,
    actor: User | None,
) -> Proceeding:
    """What the venue opens by itself is staff's alone, until a Notice comes of it."""
    label, parties = (
        worded(str, Kind(kind).label),
        {each for each in (instrument.issuer, instrument.applicant) if each and actor},
    )
    case = open_case(
        WORKFLOW,
        title=compose("{}: {}", instrument, label),
        summary=label,
        parties=parties,
        deadline=deadline,
        actor=actor,
    )
    return Proceeding.objects.create(case=case, instrument=instrument, kind=kind, rule=rule, facts=list(facts))


def request_conditions(instrument: Instrument) -> dict[str, Any]:
    return dict(instrument.rules.option("delisting_request", on=clock.today()) or {})


def _rule(instrument: Instrument) -> str:
    found = instrument.rules.find("delisting_request", on=clock.today())
    return found.rule if found else instrument.rules.articles["admission_notice"]


def _check_quiet(instrument: Instrument, asked_on: date) -> None:
    conditions, last = request_conditions(instrument), trading_history.get().last_trade_day(instrument.isin)
    if "quiet_sessions" in conditions:
        since = instrument.rules.calendar.add(asked_on, -conditions["quiet_sessions"])
    elif "quiet_months" in conditions:
        since = add_months(asked_on, -conditions["quiet_months"])
        if instrument.first_day > since:
            problem = _("It has been listed for less than the %(months)d months in which it must not have traded.")
            raise RuleViolation(_rule(instrument), problem % {"months": conditions["quiet_months"]})
    else:
        return
    if last and last >= since:
        problem = _("It traded on %(last)s, and must not have traded since %(since)s.")
        raise RuleViolation(_rule(instrument), problem % {"last": date_format(last), "since": date_format(since)})


def _check_small(instrument: Instrument, answers: dict[str, Any]) -> None:
    conditions = request_conditions(instrument)
    if "outstanding_below" in conditions:
        euro = max(answers["outstanding"], instrument.outstanding or 0) / all_currencies()[instrument.currency].per_euro
        if euro >= conditions["outstanding_below"]:
            problem = _("Less than %(most)s euro must be outstanding. File any redemption first.")
            raise RuleViolation(
                _rule(instrument), problem % {"most": figures.quantity(conditions["outstanding_below"])}
            )
    if "holders_below" in conditions and not answers["is_bank"] and answers["holders"] >= conditions["holders_below"]:
        raise RuleViolation(
            _rule(instrument), _("It must have fewer than %(most)d holders.") % {"most": conditions["holders_below"]}
        )


@transaction.atomic
def request_delisting(
    instrument: Instrument,
    answers: dict[str, Any],
    facts: Iterable[tuple[str, str]],
    *,
    resolution: Upload | None = None,
    actor: User,
) -> Proceeding:
    """`answers` are those of a valid `RequestForm`, and `facts` the same in words."""
    if not instruments_in_care_of(actor).filter(pk=instrument.pk).exists():
        raise PermissionDenied
    lock_instrument(instrument)
    if (
        instrument.is_delisting_decided
        or instrument.proceedings.filter(kind=Kind.REQUEST, case__closed_at=None).exists()
    ):
        raise ValidationError(_("Its delisting has already been asked for, or decided. Nothing was changed."))
    market, today, day = instrument.rules, clock.today(), answers["preferred_day"]
    check_day("preferred_day", day)
    if market.option("delisting_notice", on=today) and day < (
        notice := market.time_limit("delisting_notice", on=today)
    ).ends(today):
        raise RuleViolation(
            notice.rule,
            _("The preferred day can be %(day)s at the earliest.") % {"day": date_format(notice.ends(today))},
        )
    if resolution is None:
        if answers.get("has_meeting") == "yes":
            raise RuleViolation(
                market.articles["holders_meeting"], _("The holders' meeting must approve it. Attach its resolution.")
            )
        _check_quiet(instrument, today)
        _check_small(instrument, answers)
    limit = market.time_limit("delisting_decision", on=today) if market.option("delisting_decision", on=today) else None
    deadline = Deadline(limit.ends(today), limit.rule) if limit else None
    proceeding = open_proceeding(instrument, Kind.REQUEST, _rule(instrument), facts, deadline=deadline, actor=actor)
    proceeding.preferred_day, proceeding.by_resolution = day, resolution is not None
    proceeding.save()
    if resolution:
        store_document(proceeding.case, resolution, label=phrase("Resolution of the holders' meeting"), actor=actor)
    return proceeding


@transaction.atomic
def delist_after(proceeding: Proceeding, *, day: date, reason: str, actor: User) -> None:
    """A contract since the request breaks its condition."""
    instrument = proceeding.instrument
    take_step(proceeding.case, "delist", note=compose("{}. {}", day, reason), actor=actor)
    if proceeding.kind == Kind.REVOCATION:
        delist_instrument(instrument, day=day, reason=reason, actor=actor)
        return
    lock_instrument(instrument)
    check_day("day", day)
    if not proceeding.by_resolution:
        _check_quiet(instrument, local_date(proceeding.case.opened_at))
    decide_delisting(instrument, day, rule=proceeding.rule, reason=reason, actor=actor)
