"""What a list says of one instrument, and the columns in which it may say it."""

from datetime import date
from decimal import Decimal

import msgspec

ADMIT, CHANGE, DELIST = "admit", "change", "delist"
# For each field, the names that its column may have. The first is the template's.
COLUMNS = {
    "isin": ["ISIN", "ISIN code", "Codice ISIN", "Cod. ISIN"],
    "symbol": [
        *("Symbol", "Ticker", "Simbolo", "Codice alfanumerico", "Local Market TIDM", "TIDM", "Trading code"),
        *("Codice di negoziazione", "Local code", "Exchange ticker"),
    ],
    "name": [
        *("Name", "Instrument name", "Nome", "Denominazione", "Nome strumento", "Product name", "Nome prodotto"),
        *(name for kind in ("ETF", "ETC", "ETN", "ETC/ETN", "ETP") for name in (f"Nome {kind}", f"{kind} name")),
        *("Fund name", "Nome fondo", "Security name", "Description", "Descrizione"),
    ],
    "market": ["Market", "Mercato", "MIC"],
    "currency": ["Currency", "Valuta", "Trading currency", "Valuta di negoziazione"],
    "reference_price": ["Reference price", "Prezzo di riferimento", "Closing price", "Last price", "Price", "Prezzo"],
    "class": ["Class", "Classe"],
    "kind": ["Instrument type", "Strumento", "Tipo strumento", "Tipologia"],
    "lot": ["Lot", "Minimum lot", "Lotto", "Lotto minimo"],
    "tick_band": ["Tick band"],
    "ems": ["EMS"],
    "segment": ["Segment", "Segmento"],
    "maturity": ["Maturity", "Maturity date", "Expiry", "Expiry date", "Scadenza", "Data di scadenza", "Data scadenza"],
    "limit_category": ["Limit category", "Category of price limits", "Categoria limiti"],
    "specialist_group": ["Specialists' group", "Specialist group", "Gruppo"],
    "issuer_name": ["Issuer", "Issuer's name", "Issuer name", "Emittente"],
    "issuer_lei": ["Issuer's LEI", "Issuer LEI", "LEI", "LEI emittente", "Codice LEI"],
    "cfi": ["CFI code", "CFI", "Codice CFI"],
    "outstanding": ["Outstanding", "Quantity issued", "Amount outstanding", "Quantità emessa", "Ammontare"],
    "free_float": ["Free float", "Flottante"],
    "is_acquirer": ["Set up to acquire a business", "SPAC"],
    "conversion_ends": ["Last trading day for conversion", "Fine conversione"],
    "underlying": ["Underlying", "Sottostante"],
    "underlying_kind": ["Kind of underlying", "Underlying type", "Tipo sottostante"],
    "parity": ["Parity", "Multiple", "Parità", "Multiplo"],
    "strike": ["Strike", "Prezzo di esercizio"],
    "barrier": ["Knock-out level", "Barrier", "Barriera"],
    "observation_day": ["Observation day", "Final valuation date", "Data di valutazione"],
    "automatic_exercise": ["Automatic exercise", "Esercizio automatico"],
    "kid_url": ["Address of the KID", "KID", "KID URL", "Link KID"],
    "coupon_rate": ["Coupon rate", "Annual coupon", "Tasso cedolare", "Cedola annua"],
    "coupon_frequency": ["Coupons a year", "Cedole annue"],
    "day_count": ["Day count", "Day count convention", "Base di calcolo"],
    "accrues_from": ["Interest starts on", "Interest commencement date", "Data di godimento"],
    "first_coupon": ["First coupon", "First coupon date", "Prima cedola", "Data prima cedola"],
    "ex_coupon_days": ["Settlement days ex coupon", "Giorni ex cedola"],
}


class InstrumentRow(msgspec.Struct, omit_defaults=True):
    """A term that the file does not give is None."""

    isin: str
    name: str
    symbol: str
    market: str
    currency: str | None = None
    reference_price: Decimal | None = None
    instrument_class: str | None = msgspec.field(name="class", default=None)
    # The list's own word for what it is, from which a class may follow.
    kind: str | None = None
    lot: int | None = None
    tick_band: str | None = None
    ems: int | None = None
    segment: str | None = None
    maturity: date | None = None
    limit_category: str | None = None
    specialist_group: str | None = None
    issuer_name: str | None = None
    issuer_lei: str | None = None
    cfi: str | None = None
    outstanding: int | None = None
    free_float: Decimal | None = None
    is_acquirer: bool | None = None
    conversion_ends: date | None = None
    underlying: str | None = None
    underlying_kind: str | None = None
    parity: Decimal | None = None
    strike: Decimal | None = None
    barrier: Decimal | None = None
    observation_day: date | None = None
    automatic_exercise: bool | None = None
    kid_url: str | None = None
    coupon_rate: Decimal | None = None
    coupon_frequency: int | None = None
    day_count: str | None = None
    accrues_from: date | None = None
    first_coupon: date | None = None
    ex_coupon_days: int | None = None
    # Only one of ESMA's records says what it proposes, and the first day without trading.
    action: str | None = None
    delists_on: date | None = None
