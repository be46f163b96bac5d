"""How a decision about an instrument reaches the engine."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import msgspec

from instruments.models import Instrument
from portal.outbox.events import Event


class TradingTerms(msgspec.Struct, frozen=True, omit_defaults=True):
    """Each field is the instrument's own of the same name."""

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
    secondary_providers: tuple[int, ...] = ()

    @classmethod
    def of(cls, instrument: Instrument, secondary_providers: Iterable[int] = ()) -> TradingTerms:
        own = {name: getattr(instrument, name) for name in cls.__struct_fields__ if name != "secondary_providers"}
        return cls(**own, secondary_providers=tuple(sorted(secondary_providers)))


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
    isin: str
    status: str
