"""How a decision about an instrument reaches the engine, and what instruments asks of trading."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Protocol

import msgspec

from instruments.models import Appointment, Instrument, Offer
from portal.outbox.events import Event
from portal.registry import Port


class OfferTerms(msgspec.Struct, frozen=True, omit_defaults=True):
    id: int
    kind: str
    rule: str
    days: list[date]
    dealer: int
    qty: int
    price: Decimal | None
    members: list[int]
    settlement_date: date | None
    notice_minutes: int = 0

    @classmethod
    def of(cls, offer: Offer, instrument: Instrument) -> OfferTerms:
        minutes = instrument.rules.option("rights_notice_minutes", on=offer.first_day) or 0
        terms = (offer.days, offer.dealer_id, offer.qty, offer.price, offer.members, offer.settlement_date)
        return cls(offer.pk, offer.kind, offer.rule, *terms, minutes)


class Undertaking(msgspec.Struct, frozen=True, omit_defaults=True):
    firm: int
    role: str
    asks_relief: bool = False


class TradingTerms(msgspec.Struct, frozen=True, omit_defaults=True):
    """Each field but the last two is the instrument's own of the same name."""

    instrument_class: str
    currency: str
    lot: int
    ems: int
    tick_band: str = ""
    segment: str = ""
    limit_category: str = ""
    maturity: date | None = None
    tick: Decimal | None = None
    order_limit: Decimal | None = None
    static_limit: Decimal | None = None
    dynamic_limit: Decimal | None = None
    is_liquid: bool = False
    is_guaranteed: bool = True
    restriction: str = ""
    liquidity_provider_id: int | None = None
    request_period_ms: int | None = None
    buy_back: bool = False
    opens: str = ""
    closes: str = ""
    delists_on: date | None = None
    specialist_group: str = ""
    settlement_days: int | None = None
    undertakings: tuple[Undertaking, ...] = ()
    offer: OfferTerms | None = None

    @classmethod
    def of(cls, instrument: Instrument, appointments: Iterable[Appointment]) -> TradingTerms:
        own = {name: getattr(instrument, name) for name in cls.__struct_fields__[:-2]}
        offer = OfferTerms.of(instrument.offer, instrument) if instrument.offer else None
        undertakings = tuple(Undertaking(each.firm_id, each.role, each.asks_relief) for each in appointments)
        return cls(**own, undertakings=undertakings, offer=offer)


class InstrumentAdmitted(Event, frozen=True):
    isin: str
    market: str
    reference_price: Decimal
    first_day: date
    terms: TradingTerms
    is_inactive: bool = False


class InstrumentTermsChanged(Event, frozen=True):
    isin: str
    terms: TradingTerms


class InstrumentStatusChanged(Event, frozen=True):
    """`status` is the instrument's own, or `KNOCKED_OUT`."""

    isin: str
    status: str


KNOCKED_OUT = "knocked_out"


class ContractsVoided(Event, frozen=True):
    """Each contract of an instrument from a moment on, up to when the engine hears of this."""

    isin: str
    since: datetime
    rule: str
    reason: str


def opening_of(instrument: Instrument, appointments: Iterable[Appointment]) -> list[Event]:
    """What gives an instrument a new book. One with no price has none yet."""
    if instrument.admission_price is None:
        return []
    terms, isin = TradingTerms.of(instrument, appointments), instrument.isin
    opened = InstrumentAdmitted(
        isin, instrument.market, instrument.admission_price, instrument.first_day, terms, instrument.starts_inactive
    )
    return (
        [opened, InstrumentStatusChanged(isin, instrument.status)]
        if instrument.status == Instrument.Status.SUSPENDED
        else [opened]
    )


class TradingHistory(Protocol):
    """No figure counts a contract that was cancelled."""

    def last_trade_day(self, isin: str) -> date | None: ...

    def closing_prices(self, isins: Collection[str], since: date) -> dict[str, list[Decimal]]:
        """Each instrument's reference price at each close from a day on, oldest first."""

    def turnover(self, isins: Collection[str], since: date) -> dict[str, Decimal]: ...

    def reference_price(self, isin: str) -> Decimal | None: ...


trading_history: Port[TradingHistory] = Port()
# Gives each new instrument its partition.
placement: Port[Callable[[Sequence[Instrument]], None]] = Port()
