"""An instrument's changes of status. Each publishes a Notice and reaches the engine."""

from collections.abc import Collection, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from instruments.events import InstrumentStatusChanged
from instruments.issuers.queries import LISTERS, SUSPENDERS, people_behind
from instruments.models import Instrument
from instruments.terms.changes import tell_engine
from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import Phrase, Wording, phrase
from portal.notices.actions import publish_notice
from portal.notices.models import Notice
from portal.notifications.actions import notify
from portal.outbox.events import Event
from portal.rulebook.refusal import RuleViolation
from portal.rulebook.time_limits import add_months

Status = Instrument.Status
LIVE = (Status.LISTED, Status.SUSPENDED)


def lock_instrument(instrument: Instrument, statuses: Collection[str] = LIVE) -> None:
    instrument.refresh_from_db(from_queryset=Instrument.objects.select_for_update(no_key=True))
    if instrument.status not in statuses:
        problem = _("This cannot be done now: the status of %(symbol)s is “%(status)s”. Nothing was changed.")
        raise ValidationError(problem % {"symbol": instrument.symbol, "status": instrument.get_status_display()})


def announce(
    instrument: Instrument,
    title: Phrase,
    body: Wording,
    *,
    rule: str,
    annex: Sequence[Sequence[str]] = (),
    actor: User | None,
) -> Notice:
    """`title` has a place for the `name`. Its issuer is told too."""
    title %= {"name": f"{instrument.name} ({instrument.isin})"}
    notice = publish_notice(market=instrument.market, rule=rule, title=title, body=body, annex=annex, actor=actor)
    instrument.notices.add(notice)
    notify(people_behind(instrument).exclude(pk=actor.pk if actor else 0), title, notice.get_absolute_url())
    return notice


def set_status(instrument: Instrument, status: str, *, reason: str, actor: User | None) -> Event:
    """Part of an action that holds its lock, and will save it and tell the engine."""
    record("instrument.status_set", instrument, actor=actor, before=instrument.status, after=status, reason=reason)
    instrument.status, instrument.suspended_on = status, clock.today() if status == Status.SUSPENDED else None
    if status == Status.DELISTED:
        instrument.delists_on = min(instrument.delists_on or clock.today(), clock.today())
    return InstrumentStatusChanged(instrument.isin, status)


def _at_once(instrument: Instrument, status: str, title: Phrase, rule: str, reason: str, actor: User) -> None:
    announce(
        instrument, title, phrase("With immediate effect. %(reason)s") % {"reason": reason}, rule=rule, actor=actor
    )
    tell_engine([instrument], [set_status(instrument, status, reason=reason, actor=actor)], actor=actor)


@transaction.atomic
def suspend_instrument(instrument: Instrument, *, reason: str, actor: User) -> None:
    """Its orders keep their places, and can be cancelled."""
    require_role(actor, *SUSPENDERS)
    lock_instrument(instrument, [Status.LISTED])
    rule = instrument.rules.articles["instrument_suspension"]
    _at_once(instrument, Status.SUSPENDED, phrase("Suspension of trading in %(name)s"), rule, reason, actor)


@transaction.atomic
def resume_instrument(instrument: Instrument, *, reason: str, actor: User) -> None:
    require_role(actor, *SUSPENDERS)
    lock_instrument(instrument, [Status.SUSPENDED])
    rule = instrument.rules.articles["instrument_suspension"]
    _at_once(instrument, Status.LISTED, phrase("Resumption of trading in %(name)s"), rule, reason, actor)


def earliest_revocation(instrument: Instrument) -> date:
    """Some markets must be told in advance."""
    market, today = instrument.rules, clock.today()
    return (
        market.time_limit("revocation_notice", on=today).ends(today)
        if market.option("revocation_notice", on=today)
        else today
    )


@transaction.atomic
def delist_instrument(instrument: Instrument, *, day: date | None = None, reason: str, actor: User) -> None:
    """Revoke its admission, by default as soon as the rules allow. Its orders are cancelled, and its history stays."""
    require_role(actor, *LISTERS)
    lock_instrument(instrument)
    market, earliest = instrument.rules, earliest_revocation(instrument)
    advance = market.find("revocation_notice", on=clock.today())
    rule = advance.rule if advance else market.articles["admission_notice"]
    if day and day < earliest:
        raise RuleViolation(
            rule, _("It can be delisted from %(day)s at the earliest.") % {"day": date_format(earliest)}
        )
    decide_delisting(instrument, day or earliest, rule=rule, reason=reason, actor=actor)


def decide_delisting(instrument: Instrument, day: date, *, rule: str, reason: str, actor: User) -> None:
    """Part of an action that holds its lock. `day` is the first on which it does not trade."""
    if day > min(instrument.delists_on or date.max, add_months(clock.today(), 12)):
        raise ValidationError({"day": _("Give a day within a year, and not after one that is already set.")})
    instrument.delists_on, instrument.delisting_rule, instrument.is_delisting_decided = day, rule, True
    if day <= clock.today():
        _at_once(instrument, Status.DELISTED, phrase("Delisting of %(name)s"), rule, reason, actor)
        return
    body = phrase("From %(day)s it no longer trades, and its orders are cancelled. %(reason)s") % {
        "day": day,
        "reason": reason,
    }
    announce(instrument, phrase("Delisting of %(name)s"), body, rule=rule, actor=actor)
    record("instrument.delisting_set", instrument, actor=actor, day=day, rule=rule, reason=reason)
    tell_engine([instrument], actor=actor)
