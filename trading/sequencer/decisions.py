"""Turns what was decided in the portal into commands for the engine."""

import msgspec

from instruments.events import InstrumentAdmitted, InstrumentStatusChanged
from instruments.models import Instrument
from membership.events import MembershipChanged
from portal.outbox.models import OutboxEvent
from trading.engine.commands import (
    Command,
    DelistInstrument,
    InstrumentCommand,
    ListInstrument,
    ResumeInstrument,
    SetMember,
    SuspendInstrument,
)
from trading.units import to_units

Decision = MembershipChanged | InstrumentAdmitted | InstrumentStatusChanged
STATUS_COMMANDS: dict[str, type[InstrumentCommand]] = {
    Instrument.Status.LISTED: ResumeInstrument,
    Instrument.Status.SUSPENDED: SuspendInstrument,
    Instrument.Status.DELISTED: DelistInstrument,
}


def command_for(stored: OutboxEvent) -> Command:
    """In the running venue, the engine knows a member by its firm's id and an instrument by its ISIN."""
    event: Decision = msgspec.convert(stored.payload, Decision)
    if isinstance(event, MembershipChanged):
        return SetMember(event.market, str(event.firm), event.access_codes, event.suspended_under)
    if isinstance(event, InstrumentStatusChanged):
        return STATUS_COMMANDS[event.status](event.isin)
    return ListInstrument(
        symbol=event.isin,
        market=event.market,
        instrument_class=event.instrument_class,
        reference_price=to_units(event.reference_price),
        lot=event.lot,
        tick_band=event.tick_band,
        ems=event.ems,
        first_day=event.first_day.isoformat(),
    )
