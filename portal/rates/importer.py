"""Reads the ECB's rates as it publishes them: XML, one day's CSV or the history's. Either CSV may be in its ZIP."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec
from django.conf import settings
from django.utils.translation import gettext as _

from portal.files.dates import date_order_of, read_date
from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.numbers import decimal_mark_of, read_number
from portal.files.tabular import Cell, UnreadableFile, read_sheet
from portal.files.text import is_xml
from portal.files.uploads import too_large
from portal.files.xml import parse_xml
from portal.rates.queries import EURO
from portal.rulebook.currencies import all_currencies

DATE_COLUMN = ["Date", "Data"]
HIGHEST_RATE = 10**9
# Each row's number and date, and its cell for each currency. No cells stand for a row that does not fit the header.
Rows = list[tuple[int, str, dict[str, Cell] | None]]


class Fixing(msgspec.Struct, frozen=True):
    day: date
    currency: str
    per_euro: Decimal


def _currencies() -> list[str]:
    return [code for code in all_currencies() if code != EURO]


def _unzipped(content: bytes) -> bytes:
    """A workbook is an archive too, of many files."""
    if not content.startswith(b"PK"):
        return content
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if len(entries := archive.infolist()) != 1:
                return content
            with archive.open(entries[0]) as file:
                return file.read(settings.MAX_UPLOAD_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise UnreadableFile(_("The archive is damaged or encrypted. Nothing was stored.")) from error


def _xml_rows(content: bytes) -> Iterator[tuple[int, str, dict[str, Cell] | None]]:
    for day in parse_xml(content).iterfind(".//{*}Cube[@time]"):
        for each in day.iterfind("{*}Cube"):
            if (code := each.get("currency", "").upper()) in _currencies():
                yield each.sourceline or 0, day.get("time", ""), {code: each.get("rate", "")}  # type: ignore[misc]


def _rate(cell: Cell, mark: str) -> Decimal | None:
    rate = read_number(cell, mark)
    if rate is not None and (not 0 < rate < HIGHEST_RATE or rate != round(rate, 6)):
        raise ValueError(_("%(number)s is not a rate above zero, with six decimals at most.") % {"number": rate})
    return rate and Decimal(f"{rate.normalize():f}")


def _day(text: str, order: str, today: date) -> date:
    day = read_date(text, order)
    if day is None:
        raise ValueError(_("It is empty."))
    if day > today:
        raise ValueError(_("%(day)s has not come yet.") % {"day": day})
    return day


def _read_rows(rows: Rows, mark: str, order: str, today: date, reading: Reading[Fixing]) -> None:
    seen: dict[tuple[date, str], tuple[int, Decimal]] = {}
    for number, text, cells in rows:
        try:
            if cells is None:
                raise ValueError(_("Its cells do not line up with the header."))
            day = _day(text, order, today)
        except ValueError as error:
            reading.problems.append(Problem(number, "" if cells is None else DATE_COLUMN[0], str(error)))
            continue
        for code, cell in cells.items():
            try:
                if (rate := _rate(cell, mark)) is None:
                    continue
                first, earlier = seen.setdefault((day, code), (number, rate))
                if earlier != rate:
                    raise ValueError(_("Row %(row)d gives another rate for that day.") % {"row": first})
            except ValueError as error:
                reading.problems.append(Problem(number, code, str(error)))
                continue
            if first == number:
                reading.rows.append(Fixing(day, code, rate))
                reading.numbers.append(number)


def read_rates(content: bytes, options: ReadOptions) -> Reading[Fixing]:
    """Currencies in which nothing can trade are passed over."""
    content, reading = _unzipped(content), Reading[Fixing]()
    if len(content) > settings.MAX_UPLOAD_BYTES:
        raise UnreadableFile(too_large())
    if is_xml(content):
        _read_rows(list(_xml_rows(content)), ".", "", options.today, reading)
    else:
        columns = {"date": DATE_COLUMN} | {code: [code] for code in _currencies()}
        sheet = read_sheet(content, columns, ["date"], options.encoding)
        codes = [code for code in _currencies() if code in sheet.headers]
        rows: Rows = [
            (
                row.number,
                row.text("date"),
                None if row.is_ragged or len(row.cells) <= len(codes) else {code: row.cells[code] for code in codes},
            )
            for row in sheet.rows
            # Not a title or a footnote.
            if sum(cell != "" for cell in row.cells.values()) > 1 or re.fullmatch(r"[\d\W]+", row.whole_text.strip())
        ]
        reading.notes = sheet.notes
        mark, order = (
            options.decimal_mark or decimal_mark_of(sheet.texts),
            options.date_order or date_order_of(sheet.texts),
        )
        _read_rows(rows, mark, order, options.today, reading)
    if not reading.rows and not reading.problems:
        raise UnreadableFile(_("The file holds none of the ECB's rates."))
    return reading
