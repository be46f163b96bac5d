"""Terms that were announced for a later day, and the job that sets them on it."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Model

from instruments.actions import set_status
from instruments.events import trading_history
from instruments.models import Event, Instrument
from instruments.terms.changes import set_terms, tell_engine
from portal import clock
from portal.audit.actions import record_each
from portal.database import lock_until_commit
from portal.notices.models import Notice
from portal.outbox import events as outbox

JOB = "instrument_events"
PER_COMMIT = 200
Status = Instrument.Status


def _stored(value: Any) -> Any:
    return value.pk if isinstance(value, Model) else [each.pk for each in value] if hasattr(value, "model") else value


def schedule(
    instrument: Instrument,
    day: date,
    kind: str,
    summary: str,
    notice: Notice | None,
    terms: Mapping[str, Any] | None = None,
) -> Event:
    """It is the caller's to save."""
    stored = {name: _stored(value) for name, value in (terms or {}).items()}
    return Event(
        instrument=instrument, day=day, kind=kind, summary=summary, notice=notice, terms=stored, is_pending=bool(stored)
    )


def _terms_of(event: Event) -> dict[str, Any]:
    terms = {}
    for name, value in event.terms.items():
        field: Any = Instrument._meta.get_field(name)
        if field.many_to_one:
            terms[name] = value and field.related_model.objects.get(pk=value)
        else:
            terms[name] = value if field.many_to_many else field.to_python(value)
    return terms


def pending_terms(instruments: Iterable[Instrument]) -> dict[int, dict[str, Any]]:
    """By each instrument's key, those that it is yet to take."""
    found: dict[int, dict[str, Any]] = {}
    for event in Event.objects.filter(is_pending=True, instrument__in=list(instruments)):
        found.setdefault(event.instrument_id, {}).update(_terms_of(event))
    return found


def _apply(event: Event, instrument: Instrument) -> list[outbox.Event]:
    terms = _terms_of(event)
    if instrument.status == Status.DELISTED:
        return []
    if "status" in terms:
        is_due = terms["status"] != instrument.status
        # A resumption ends only the suspension that was announced with it.
        is_others = terms["status"] == Status.LISTED and instrument.suspended_on != terms["suspended_on"]
        return (
            [set_status(instrument, terms["status"], reason=event.summary, actor=None)]
            if is_due and not is_others
            else []
        )
    if "market" in terms:
        terms["admission_price"] = trading_history.get().reference_price(instrument.isin) or instrument.admission_price
    elif instrument.admission_price is not None:
        terms.pop("admission_price", None)
    return set_terms(instrument, terms)


def apply_due_events() -> None:
    while True:
        with transaction.atomic():
            lock_until_commit(JOB)
            due = list(Event.objects.filter(is_pending=True, day__lte=clock.today())[:PER_COMMIT])
            if not due:
                return
            locked = Instrument.objects.select_for_update(no_key=True).filter(
                pk__in=[each.instrument_id for each in due]
            )
            instruments = {each.pk: each for each in locked.order_by("pk")}
            events = [each for event in due for each in _apply(event, instruments[event.instrument_id])]
            Event.objects.filter(pk__in=[each.pk for each in due]).update(is_pending=False)
            record_each(
                "instrument.terms_set", [(instruments[each.instrument_id], each.terms) for each in due], actor=None
            )
            tell_engine(list(instruments.values()), events, actor=None)
        if len(due) == PER_COMMIT:
            outbox.wait_for_readers()
