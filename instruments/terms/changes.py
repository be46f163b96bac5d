"""Setting an instrument's terms, and telling the engine. Call these with the instrument locked."""

from collections.abc import Mapping, Sequence
from typing import Any

from instruments.defaults import FROM_THE_PRICE, with_defaults
from instruments.events import InstrumentTermsChanged, TradingTerms, opening_of
from instruments.exits.dates import follow_maturity
from instruments.models import Appointment, Instrument
from instruments.providers.leads import end_now, follow_terms, lead_of
from instruments.terms.fields import settlement_systems
from portal import clock
from portal.accounts.models import User
from portal.outbox.events import Event, publish


def _appointed(instrument: Instrument) -> list[Appointment]:
    return list(instrument.appointments.filter(state=Appointment.State.IN_FORCE).order_by("pk"))


def terms_event(instrument: Instrument) -> list[Event]:
    has_book = instrument.admission_price is not None and instrument.status != Instrument.Status.DELISTED
    return (
        [InstrumentTermsChanged(instrument.isin, TradingTerms.of(instrument, _appointed(instrument)))]
        if has_book
        else []
    )


def set_terms(instrument: Instrument, terms: Mapping[str, Any]) -> list[Event]:
    """With all that follows from them. A first price, another market or a new first day gives it a new book."""
    needs_book = instrument.admission_price is None or bool({"market", "first_day"} & set(terms))
    lead = lead_of(instrument)
    for name, value in terms.items():
        setattr(instrument, name, value)
    if "market" in terms:
        # The others undertook another market's scheme.
        end_now(instrument.appointments.exclude(firm=lead or 0))
    follow_terms(instrument, lead)
    today = clock.today()
    if instrument.issuer and "issuer" in terms:
        instrument.issuer_name, instrument.issuer_lei = instrument.issuer.name, instrument.issuer.lei
    systems = settlement_systems(instrument.rules, instrument.segment, on=today)
    if instrument.settlement_system not in systems:
        instrument.settlement_system = systems[0]
    instrument.provisional = [name for name in instrument.provisional if name not in terms]
    if instrument.provisional and instrument.admission_price is not None:
        given = {name: getattr(instrument, name) for name in FROM_THE_PRICE if name not in instrument.provisional}
        vars(instrument).update(
            with_defaults(instrument.rules, instrument, instrument.admission_price, given, on=today), provisional=[]
        )
    follow_maturity(instrument, on=today)
    return opening_of(instrument, _appointed(instrument)) if needs_book else terms_event(instrument)


def tell_engine(
    instruments: Sequence[Instrument], events: Sequence[Event] | None = None, *, actor: User | None
) -> None:
    """Save them, and publish the events, or else their terms. Call it last, since it takes the outbox's lock."""
    events = [event for each in instruments for event in terms_event(each)] if events is None else events
    for instrument in instruments:
        instrument.save()
    if events:
        last_event = publish(events, actor=actor)
        Instrument.objects.filter(pk__in=[each.pk for each in instruments]).update(last_event=last_event)
        for instrument in instruments:
            instrument.last_event = last_event
