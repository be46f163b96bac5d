"""Reads a file of commodity positions."""

import re
from datetime import date
from decimal import Decimal

import msgspec
from django.utils.translation import gettext as _
from stdnum import isin as isins

from instruments.lists import cells
from membership.codes.models import HIGHEST_SHORT_CODE
from portal.files.dates import date_order_of, read_date
from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.numbers import NO_VALUE, decimal_mark_of, read_number
from portal.files.tabular import Row, UnreadableFile, fold, read_sheet

COLUMNS = {
    "day": ["Day", "Date", "Position date", "Trading day", "Data", "Giorno", "Data posizione"],
    "isin": ["ISIN", "ISIN code", "Codice ISIN"],
    "client_code": ["Client", "Client code", "Short code", "Holder", "Cliente", "Codice breve"],
    "qty": ["Position", "Net position", "Quantity", "Qty", "Posizione", "Posizione netta", "Quantità"],
    "reduces_risk": ["Reduces risk", "Risk reducing", "Hedge", "Copertura"],
}
NEEDED = ("day", "isin", "qty")
THE_FIRM = ("own", "ownaccount", "house", "firm", "proprio", "contoproprio")


class Holding(msgspec.Struct, frozen=True, gc=False):
    day: date
    isin: str
    qty: int
    client_code: int | None = None
    reduces_risk: bool = False

    @property
    def key(self) -> tuple[date, str, int | None, bool]:
        return self.day, self.isin, self.client_code, self.reduces_risk


def _whole(number: Decimal | None, least: int, most: int) -> int:
    if number is None or not least <= number <= most or number % 1:
        raise ValueError(_("Give a whole number from %(least)d to %(most)d.") % {"least": least, "most": most})
    return int(number)


class _Reader:
    def __init__(self, mark: str, order: str) -> None:
        self.mark, self.order = mark, order

    def day(self, row: Row) -> date | None:
        return cells.known_day(read_date(row.text("day"), self.order))

    def isin(self, row: Row) -> str:
        return cells.isin(row.text("isin"))

    def qty(self, row: Row) -> int:
        cell = row.cells["qty"]
        if isinstance(cell, str):
            # Back offices write a short position in brackets, or with its sign last.
            cell = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", cell.replace("\N{MINUS SIGN}", "-"))
        return _whole(read_number(cell, self.mark), -cells.LARGEST_QUANTITY, cells.LARGEST_QUANTITY)

    def client_code(self, row: Row) -> int | None:
        if fold(row.text("client_code")) in THE_FIRM:
            return None
        try:
            return _whole(read_number(row.cells["client_code"], self.mark), 0, HIGHEST_SHORT_CODE)
        except ValueError:
            # What it holds may be a long code, which no message repeats.
            raise ValueError(_("Give the client's short code, or nothing for the firm's own position.")) from None

    def reduces_risk(self, row: Row) -> bool:
        return cells.yes_or_no(row.text("reduces_risk"))

    def read(self, row: Row, headers: dict[str, str]) -> Holding | list[Problem]:
        if row.is_ragged:
            return [Problem(row.number, "", _("Its cells do not line up with the header."))]
        given = [name for name in headers if row.text(name).casefold() not in NO_VALUE]
        problems = [Problem(row.number, headers[name], _("It is empty.")) for name in NEEDED if name not in given]
        values = {}
        for name in given:
            try:
                values[name] = getattr(self, name)(row)
            except ValueError as error:
                problems.append(Problem(row.number, headers[name], str(error)))
        return problems or Holding(**values)


def read_positions(content: bytes, options: ReadOptions) -> Reading[Holding]:
    sheet = read_sheet(content, COLUMNS, NEEDED, options.encoding)
    reader = _Reader(
        options.decimal_mark or decimal_mark_of(sheet.texts), options.date_order or date_order_of(sheet.texts)
    )
    reading: Reading[Holding] = Reading(notes=sheet.notes)
    if "client_code" not in sheet.headers:
        reading.notes.append(_("It has no column “Client”, so every position was taken as the firm's own."))
    first_rows: dict[object, int] = {}
    for row in sheet.rows:
        filled = [name for name in row.cells if row.text(name)]
        if len(filled) <= 1 and re.search(r"[^\W\d]{3}", row.whole_text) and not isins.is_valid(row.whole_text.strip()):
            reading.notes.append(_("Row %(row)d was taken for a title or a footnote.") % {"row": row.number})
        elif isinstance(found := reader.read(row, sheet.headers), list):
            reading.problems += found
        elif first_rows.setdefault(found.key, row.number) != row.number:
            cause = _("Row %(row)d already gives this holder's position.") % {"row": first_rows[found.key]}
            reading.problems.append(Problem(row.number, "", cause))
        else:
            reading.rows.append(found)
            reading.numbers.append(row.number)
    if not reading.rows and not reading.problems:
        raise UnreadableFile(_("The file has a header and no rows."))
    return reading
