"""Reads a list of instruments as its publisher wrote it."""

import re
from collections.abc import Callable, Collection
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any

from django.utils.translation import gettext as _

from instruments.coupons.day_counts import DAY_COUNTS, FREQUENCIES, MOST_EX_DAYS
from instruments.lists import cells, esma
from instruments.lists.markets import MarketFinder
from instruments.lists.rows import COLUMNS, InstrumentRow
from instruments.terms.fields import chosen_segments, specialist_groups, underlying_kinds, unused_terms
from portal.files.dates import date_order_of, read_date
from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.numbers import NO_VALUE, decimal_mark_of, read_number
from portal.files.tabular import Cell, Row, Sheet, UnreadableFile, fold, read_sheet
from portal.files.text import is_xml
from portal.language.phrases import phrase
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market
from portal.web.vocabulary import term

LIKE_AN_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{7,10}[0-9]\b", re.IGNORECASE)
DATES = ("maturity", "conversion_ends", "observation_day")
Parser = Callable[[Cell], Any]


def read_instruments(content: bytes, options: ReadOptions, *, is_revision: bool = False) -> Reading[InstrumentRow]:
    """A revision needs no column but the ISIN."""
    if is_xml(content):
        return esma.read_delta(content, options)
    if unknown := set(options.columns) - set(COLUMNS):
        raise UnreadableFile(
            _("%(name)s is not one of: %(allowed)s.") % {"name": min(unknown), "allowed": ", ".join(COLUMNS)}
        )
    by_hand = {fold(name) for name in options.columns.values()}
    columns = {
        field: [name for name in names if fold(name) not in by_hand] or names for field, names in COLUMNS.items()
    }
    columns |= {field: [name] for field, name in options.columns.items()}
    required = dict.fromkeys(["isin", *([] if is_revision else ["name"]), *options.columns])
    sheet = read_sheet(content, columns, required, options.encoding)
    if "market" not in sheet.headers and not options.market:
        raise UnreadableFile(_("The file has no Market column, so say which market it is for."))
    reader = _Reader(sheet, options, is_revision)
    for row in sheet.rows:
        reader.read(row)
    if reader.titles:
        numbers = ", ".join(map(str, reader.titles[:20])) + ("…" if len(reader.titles) > 20 else "")
        reader.reading.notes.append(phrase("Rows taken for titles or footnotes: %(rows)s.") % {"rows": numbers})
    return reader.markets.conclude(reader.reading)


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:f}"


def _choice(codes: Collection[str]) -> Parser:
    """By its code or its words."""
    allowed = {fold(each): code for code in codes for each in (code, term(code))}

    def parse(cell: Cell) -> str:
        if fold(_text(cell)) not in allowed:
            raise ValueError(_("%(text)s is not one of: %(allowed)s.") % {"text": cell, "allowed": ", ".join(codes)})
        return allowed[fold(_text(cell))]

    return parse


class _Reader:
    def __init__(self, sheet: Sheet, options: ReadOptions, is_revision: bool) -> None:
        self.sheet, self.options, self.is_revision = sheet, options, is_revision
        self.decimal_mark = options.decimal_mark or decimal_mark_of(sheet.texts)
        self.date_order = options.date_order or date_order_of(sheet.texts)
        self.markets = MarketFinder(options.market)
        self.reading: Reading[InstrumentRow] = Reading(notes=list(sheet.notes))
        self.first_rows: dict[tuple[str, str], int] = {}
        self.titles: list[int] = []
        self.parsers = cache(self._parsers)

    def read(self, row: Row) -> None:
        if sum(cell != "" for cell in row.cells.values()) <= 1 and not LIKE_AN_ISIN.search(row.whole_text):
            # Lists put titles and footnotes both above and below their header.
            self.titles.append(row.number)
        elif row.is_ragged:
            cause = _("It does not have the header's columns. Look for a stray or missing separator.")
            self.reading.problems.append(Problem(row.number, "", cause))
        elif not (name := row.text("market") if "market" in self.sheet.headers else self.options.market):
            self._refuse(row, "market", _("It is empty."))
        elif market := self.markets.find(name):
            self._read_instrument(row, market)

    def _parsers(self, market: Market) -> dict[str, Parser]:
        """For each column that the file has. One of which the market has no use is passed over."""
        today = max(self.options.today, market.since)
        of_text: dict[str, Callable[[str], Any]] = {
            **dict.fromkeys(("name", "kind", "issuer_name", "underlying"), cells.words),
            **dict.fromkeys(("is_acquirer", "automatic_exercise"), cells.yes_or_no),
            **dict.fromkeys(DATES, self._date),
            **dict.fromkeys(
                ("accrues_from", "first_coupon"), lambda text: cells.known_day(read_date(text, self.date_order))
            ),
            **{
                "isin": cells.isin,
                "symbol": cells.symbol,
                "issuer_lei": cells.lei,
                "cfi": cells.cfi,
                "kid_url": cells.url,
            },
        }
        of_numbers: dict[str, Callable[[Decimal], Any]] = {
            **dict.fromkeys(("reference_price", "parity", "strike", "barrier"), cells.price),
            **dict.fromkeys(("lot", "ems", "outstanding"), cells.quantity),
            "free_float": cells.percent,
            "coupon_rate": cells.coupon_rate,
            "coupon_frequency": partial(cells.one_of, FREQUENCIES),
            "ex_coupon_days": partial(cells.one_of, range(MOST_EX_DAYS + 1)),
        }
        of_choices: dict[str, Collection[str]] = {
            "currency": all_currencies(),
            "class": market.classes,
            "day_count": DAY_COUNTS,
            "tick_band": market.tick_bands(on=today),
            "segment": chosen_segments(market),
            "limit_category": market.limit_categories(on=today),
            "specialist_group": specialist_groups(market, on=today),
            "underlying_kind": underlying_kinds(market, on=today),
        }
        parsers: dict[str, Parser] = {
            **{name: partial(lambda parse, cell: parse(_text(cell)), parse) for name, parse in of_text.items()},
            **{name: partial(self._number, check) for name, check in of_numbers.items()},
            **{name: _choice(codes) for name, codes in of_choices.items()},
        }
        passed_over = ["market", *unused_terms(market, on=today)]
        # A long list repeats most of its values.
        return {name: cache(parsers[name]) for name in self.sheet.headers if name not in passed_over}

    def _read_instrument(self, row: Row, market: Market) -> None:
        known_problems, found = len(self.reading.problems), {}
        for name, parse in self.parsers(market).items():
            cell = row.cells.get(name, "")
            try:
                if _text(cell).casefold() not in ({""} if name in ("name", "symbol") else NO_VALUE):
                    found[name] = self._once(row, name, market, parse(cell))
                elif name == "isin" or (name == "name" and not self.is_revision):
                    raise ValueError(_("It is empty."))
            except ValueError as error:
                self._refuse(row, name, str(error))
        if len(self.reading.problems) == known_problems:
            found["instrument_class"] = found.pop("class", None)
            self.reading.rows.append(
                InstrumentRow(**{"name": "", "symbol": found["isin"], "market": market.code} | found)
            )
            self.reading.numbers.append(row.number)

    def _refuse(self, row: Row, name: str, cause: str) -> None:
        self.reading.problems.append(Problem(row.number, self.sheet.headers[name], cause))

    def _number(self, check: Callable[[Decimal], Any], cell: Cell) -> Any:
        number = read_number(cell, self.decimal_mark)
        return None if number is None else check(number)

    def _date(self, text: str) -> date | None:
        day = read_date(text, self.date_order)
        return day and cells.coming(day, self.options.today)

    def _once(self, row: Row, name: str, market: Market, value: Any) -> Any:
        if name in ("isin", "symbol"):
            first = self.first_rows.setdefault((market.code if name == "symbol" else "", value), row.number)
            if first != row.number:
                raise ValueError(_("%(value)s is already on row %(row)d.") % {"value": value, "row": first})
        return value
