"""How a decision about an instrument reaches the engine."""

from datetime import date
from decimal import Decimal

from portal.outbox.events import Event


class InstrumentAdmitted(Event, frozen=True):
    isin: str
    market: str
    instrument_class: str
    reference_price: Decimal
    lot: int
    ems: int
    tick_band: str
    first_day: date


class InstrumentStatusChanged(Event, frozen=True):
    isin: str
    status: str
