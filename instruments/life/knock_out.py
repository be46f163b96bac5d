"""A product's end at a price level that was reached (SeDeX Sec.235)."""

from datetime import date, datetime
from decimal import Decimal

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from instruments.actions import announce, lock_instrument, set_status
from instruments.events import KNOCKED_OUT, ContractsVoided, InstrumentStatusChanged
from instruments.issuers.queries import instruments_in_care_of
from instruments.models import Instrument
from instruments.terms.changes import tell_engine, terms_event
from portal import clock
from portal.accounts.models import User
from portal.audit.actions import record
from portal.language.phrases import joined, phrase, worded
from portal.outbox.events import Event
from portal.rulebook.calendars import local_date
from portal.rulebook.refusal import RuleViolation


def can_be_knocked_out(instrument: Instrument) -> bool:
    return (
        "knock_out" in instrument.rules.articles
        and instrument.barrier is not None
        and instrument.knocked_out_at is None
    )


@transaction.atomic
def knock_out(
    instrument: Instrument,
    *,
    at: datetime,
    pays_until: date | None = None,
    final_value: Decimal | None = None,
    actor: User,
) -> None:
    """With `pays_until`, its provider buys it back to the end of that day. Otherwise it is delisted at once."""
    if not instruments_in_care_of(actor).filter(pk=instrument.pk).exists():
        raise PermissionDenied
    lock_instrument(instrument)
    market, at, today = instrument.rules, at.replace(microsecond=0), clock.today()
    if not can_be_knocked_out(instrument):
        raise RuleViolation(
            market.articles.get("knock_out", market.articles["admission_notice"]),
            _("It has no knock-out level that is still to be reached."),
        )
    rule = market.articles["knock_out"]
    # Contracts that have settled cannot be undone from here.
    earliest = market.settlement_calendar.add(today, -market.parameter("settlement_days", on=today).value)
    if at > clock.now() or local_date(at) < earliest:
        raise ValidationError({"at": _("Give a moment from %(day)s to now.") % {"day": date_format(earliest)}})
    if pays_until and not today <= pays_until < (instrument.delists_on or date.max):
        raise ValidationError({"pays_until": _("Give today or a later day on which it is still listed.")})
    moment = worded(date_format, timezone.localtime(at), "PRECISE_DATETIME_FORMAT")
    reason = phrase("Its knock-out level was reached on %(at)s.") % {"at": moment}
    events: list[Event] = [ContractsVoided(instrument.isin, at, rule, reason)]
    instrument.knocked_out_at, instrument.delisting_rule, instrument.is_delisting_decided = at, rule, True
    if pays_until:
        instrument.delists_on = market.calendar.add(pays_until, 1)
        events += [InstrumentStatusChanged(instrument.isin, KNOCKED_OUT), *terms_event(instrument)]
        then = phrase("Until the close of %(day)s, only its liquidity provider buys.") % {"day": pays_until}
    else:
        events.append(set_status(instrument, Instrument.Status.DELISTED, reason=reason, actor=actor))
        then = phrase("It is delisted.")
    value = phrase("Its final value is %(value)s.") % {"value": final_value} if final_value is not None else ""
    body = joined(
        " ", [reason, phrase("Its orders, and each contract from that second on, are cancelled."), then, value]
    )
    announce(instrument, phrase("Knock-out of %(name)s"), body, rule=rule, actor=actor)
    record("instrument.knocked_out", instrument, actor=actor, at=at, pays_until=pays_until, final_value=final_value)
    tell_engine([instrument], events, actor=actor)
