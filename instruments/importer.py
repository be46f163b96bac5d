"""Reads a list of instruments as its publisher wrote it."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import TypeVar

import msgspec
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from stdnum import isin

from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.numbers import decimal_mark_of, read_number
from portal.files.tabular import Row, Sheet, UnreadableFile, fold, read_sheet
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market, all_markets
from portal.templatetags.figures import trim
from portal.web.vocabulary import term

T = TypeVar("T")

COLUMNS = {
    "isin": ["ISIN", "ISIN code", "Codice ISIN"],
    "symbol": ["Symbol", "Ticker", "Simbolo", "Codice alfanumerico"],
    "name": ["Name", "Instrument name", "Nome", "Denominazione"],
    "market": ["Market", "Mercato", "MIC"],
    "currency": ["Currency", "Valuta"],
    "reference_price": ["Reference price", "Prezzo di riferimento", "Closing price", "Last price", "Price", "Prezzo"],
    "class": ["Class", "Classe"],
    "lot": ["Lot", "Minimum lot", "Lotto", "Lotto minimo"],
    "tick_band": ["Tick band"],
    "ems": ["EMS"],
    "segment": ["Segment", "Segmento"],
    "maturity": ["Maturity", "Maturity date", "Scadenza", "Data di scadenza"],
    "limit_category": ["Limit category"],
}
REQUIRED = ("isin", "symbol", "name")
SYMBOL = re.compile(r"[A-Z0-9][A-Z0-9._-]{0,19}")
LIKE_AN_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{7,10}[0-9]\b", re.IGNORECASE)
LONGEST_NAME = 200
HIGHEST_PRICE = 10**9
LARGEST_QUANTITY = 10**12


class InstrumentRow(msgspec.Struct):
    """Each from the price on is None where the file does not give it."""

    isin: str
    name: str
    symbol: str
    market: str
    currency: str
    reference_price: Decimal | None
    instrument_class: str | None = msgspec.field(name="class")
    lot: int | None
    tick_band: str | None
    ems: int | None
    segment: str | None
    maturity: date | None
    limit_category: str | None


def read_instruments(content: bytes, options: ReadOptions) -> Reading[InstrumentRow]:
    sheet = read_sheet(content, COLUMNS, REQUIRED, options.encoding)
    if "market" not in sheet.headers and not options.market:
        raise UnreadableFile(_("The file has no Market column, so say which market it is for."))
    reader = _Reader(sheet, options)
    for row in sheet.rows:
        reader.read(row)
    reading = reader.reading
    if reader.titles:
        numbers = ", ".join(map(str, reader.titles[:20])) + ("…" if len(reader.titles) > 20 else "")
        reading.notes.append(_("Rows taken for titles or footnotes: %(rows)s.") % {"rows": numbers})
    if reader.skipped:
        note = ngettext(
            "%(count)d row of another market was skipped.",
            "%(count)d rows of other markets were skipped.",
            reader.skipped,
        )
        reading.notes.append(note % {"count": reader.skipped})
    if not reading.rows and not reading.problems:
        raise UnreadableFile(" ".join([_("The file has no instrument of this market."), *reading.notes]))
    return reading


class _Reader:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet = sheet
        self.wanted = options.market
        self.decimal_mark = options.decimal_mark or decimal_mark_of(sheet.texts)
        self.markets = {
            fold(name): market
            for market in all_markets().values()
            for name in (market.code, market.name, market.mic, *market.aliases)
        }
        self.reading: Reading[InstrumentRow] = Reading(notes=list(sheet.notes))
        self.first_rows: dict[tuple[str, str], int] = {}
        self.skipped = 0
        self.titles: list[int] = []

    def read(self, row: Row) -> None:
        if sum(cell != "" for cell in row.cells.values()) <= 1 and not LIKE_AN_ISIN.search(row.whole_text):
            # Lists put titles and footnotes both above and below their header.
            self.titles.append(row.number)
            return
        if row.is_ragged:
            cause = _("It does not have the header's columns. Look for a stray or missing separator.")
            self.reading.problems.append(Problem(row.number, "", cause))
            return
        market = self._field(row, "market", lambda: self._market(row))
        if market is not None:
            self._read_instrument(row, market)

    def _market(self, row: Row) -> Market | None:
        name = row.text("market") if "market" in self.sheet.headers else self.wanted
        if not name:
            raise ValueError(_("It is empty."))
        market = self.markets.get(fold(name))
        if market is not None and self.wanted in ("", market.code):
            return market
        self.skipped += 1
        return None

    def _read_instrument(self, row: Row, market: Market) -> None:
        known_problems = len(self.reading.problems)
        found = InstrumentRow(
            isin=self._field(row, "isin", lambda: self._once(row, "isin", _isin(row.text("isin")))) or "",
            name=self._field(row, "name", lambda: _name(row.text("name"))) or "",
            symbol=self._field(row, "symbol", lambda: self._once(row, market.code, _symbol(row.text("symbol")))) or "",
            market=market.code,
            currency=self._choice(row, "currency", all_currencies()) or market.currency,
            reference_price=self._field(row, "reference_price", lambda: _price(self._number(row, "reference_price"))),
            instrument_class=self._choice(row, "class", market.classes),
            lot=self._field(row, "lot", lambda: _quantity(self._number(row, "lot"))),
            tick_band=self._choice(row, "tick_band", market.tick_bands(on=date.max)),
            ems=self._field(row, "ems", lambda: _quantity(self._number(row, "ems"))),
            segment=self._choice(row, "segment", market.segments),
            maturity=self._field(row, "maturity", lambda: _date(row.text("maturity"))),
            limit_category=self._choice(row, "limit_category", market.limit_categories(on=date.max)),
        )
        if len(self.reading.problems) == known_problems:
            self.reading.rows.append(found)
            self.reading.numbers.append(row.number)

    def _field(self, row: Row, name: str, read: Callable[[], T]) -> T | None:
        try:
            return read()
        except ValueError as error:
            self.reading.problems.append(Problem(row.number, self.sheet.headers[name], str(error)))
            return None

    def _number(self, row: Row, name: str) -> Decimal | None:
        return read_number(row.cells.get(name, ""), self.decimal_mark)

    def _choice(self, row: Row, name: str, codes: Collection[str]) -> str | None:
        """By its code or its words. A column of which the market has no use is passed over."""
        text = row.text(name)
        if not fold(text) or not codes:
            return None
        allowed = {fold(each): code for code in codes for each in (code, term(code))}
        if fold(text) not in allowed:
            cause = _("%(text)s is not one of: %(allowed)s.")
            cause %= {"text": text, "allowed": ", ".join(codes)}
            self.reading.problems.append(Problem(row.number, self.sheet.headers[name], cause))
        return allowed.get(fold(text))

    def _once(self, row: Row, scope: str, value: str) -> str:
        first = self.first_rows.setdefault((scope, value), row.number)
        if first != row.number:
            raise ValueError(_("%(value)s is already on row %(row)d.") % {"value": value, "row": first})
        return value


def _isin(text: str) -> str:
    code: str = isin.compact(text)
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", code):
        raise ValueError(_("An ISIN has 12 letters and digits, and this is “%(text)s”.") % {"text": text})
    if not isin.is_valid(code):
        raise ValueError(_("%(code)s has a wrong check digit or country.") % {"code": code})
    return code


def _name(text: str) -> str:
    if not 0 < len(text) <= LONGEST_NAME:
        raise ValueError(_("A name has from 1 to %(most)d characters.") % {"most": LONGEST_NAME})
    return text


def _symbol(text: str) -> str:
    if not SYMBOL.fullmatch(text.upper()):
        raise ValueError(_("A symbol has up to 20 letters and digits, and this is “%(text)s”.") % {"text": text})
    return text.upper()


def _date(text: str) -> date | None:
    """Year first, or day first as Italian lists write it. A workbook's own dates arrive year first."""
    if not fold(text):
        return None
    year_first = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)( 00:00:00)?", text)
    day_first = re.fullmatch(r"(\d\d?)[/.](\d\d?)[/.](\d{4})", text)
    with suppress(ValueError):
        if found := year_first or day_first:
            return date(*map(int, found.group(1, 2, 3) if year_first else found.group(3, 2, 1)))
    raise ValueError(_("%(text)s is not a date such as 2031-06-15 or 15/06/2031.") % {"text": text})


def _price(number: Decimal | None) -> Decimal | None:
    if number is None:
        return None
    if not 0 < number < HIGHEST_PRICE or number != round(number, 6):
        problem = _("%(number)s is not a price above zero and below a billion, with six decimals at most.")
        raise ValueError(problem % {"number": number})
    return trim(number)


def _quantity(number: Decimal | None) -> int | None:
    if number is not None and (not 0 < number <= LARGEST_QUANTITY or number % 1):
        raise ValueError(_("%(number)s is not a whole number from 1 to a trillion.") % {"number": number})
    return None if number is None else int(number)
