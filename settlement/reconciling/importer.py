"""Reads a firm's own file of contracts."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from instruments.lists import cells
from portal.files.dates import date_order_of, read_date
from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.numbers import NO_VALUE, decimal_mark_of, read_number
from portal.files.tabular import Row, UnreadableFile, fold, read_sheet
from portal.templatetags.figures import trim

# The first of each is the name in the venue's own export.
COLUMNS = {
    "trade": ["Trade", "Trade number", "Trade id", "Contract", "Contratto", "Numero contratto"],
    "trade_date": ["Trade date", "Date", "Data operazione", "Data negoziazione", "Data"],
    "isin": ["ISIN", "ISIN code", "Codice ISIN"],
    "side": ["Side", "Buy/Sell", "Segno", "Acquisto/Vendita"],
    "qty": ["Quantity", "Qty", "Nominal", "Quantità", "Nominale"],
    "price": ["Price", "Prezzo"],
    "amount": ["Amount to settle", "Settlement amount", "Amount", "Controvalore", "Importo"],
    "settlement_date": ["Settles", "Settlement date", "Value date", "Data regolamento", "Data valuta"],
}
NEEDED = ("trade_date", "isin", "side", "qty", "price")
SIDES = dict.fromkeys(("buy", "b", "bought", "acquisto", "a", "compra"), "buy") | dict.fromkeys(
    ("sell", "s", "sold", "vendita", "v", "vendi"), "sell"
)
LARGEST_AMOUNT = 10**18


class OwnContract(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    trade_date: date
    isin: str
    side: str
    qty: int
    price: Decimal
    trade: int | None = None
    amount: Decimal | None = None
    settlement_date: date | None = None


def _side(text: str) -> str:
    if fold(text) not in SIDES:
        raise ValueError(_("%(text)s is neither buy nor sell.") % {"text": text[:40]})
    return SIDES[fold(text)]


def _amount(number: Decimal) -> Decimal:
    """Its sign is left to the side."""
    if abs(number) >= LARGEST_AMOUNT or number != round(number, 6):
        raise ValueError(_("%(number)s is not an amount of cash.") % {"number": number})
    return trim(abs(number))


def _parsers(mark: str, order: str) -> dict[str, Callable[[Row, str], Any]]:
    def number(check: Callable[[Decimal], Any]) -> Callable[[Row, str], Any]:
        return lambda row, name: check(read_number(row.cells[name], mark) or Decimal())

    return {
        **dict.fromkeys(
            ("trade_date", "settlement_date"), lambda row, name: cells.known_day(read_date(row.text(name), order))
        ),
        **dict.fromkeys(("trade", "qty"), number(cells.quantity)),
        "isin": lambda row, name: cells.isin(row.text(name)),
        "side": lambda row, name: _side(row.text(name)),
        "price": number(cells.price),
        "amount": number(_amount),
    }


def read_contracts(content: bytes, options: ReadOptions) -> Reading[OwnContract]:
    sheet = read_sheet(content, COLUMNS, NEEDED, options.encoding)
    parsers = _parsers(
        options.decimal_mark or decimal_mark_of(sheet.texts), options.date_order or date_order_of(sheet.texts)
    )
    reading: Reading[OwnContract] = Reading(notes=sheet.notes)
    for row in sheet.rows:
        if sum(cell != "" for cell in row.cells.values()) <= 1 and not re.fullmatch(r"[\d\W]+", row.whole_text.strip()):
            reading.notes.append(_("Row %(row)d was taken for a title or a footnote.") % {"row": row.number})
            continue
        if row.is_ragged:
            reading.problems.append(Problem(row.number, "", _("Its cells do not line up with the header.")))
            continue
        found, count = {}, len(reading.problems)
        for name, header in sheet.headers.items():
            try:
                if row.text(name).casefold() not in NO_VALUE:
                    found[name] = parsers[name](row, name)
                elif name in NEEDED:
                    raise ValueError(_("It is empty."))
            except ValueError as error:
                reading.problems.append(Problem(row.number, header, str(error)))
        if len(reading.problems) == count:
            reading.rows.append(OwnContract(**found))
            reading.numbers.append(row.number)
    if not reading.rows and not reading.problems:
        raise UnreadableFile(_("The file has a header and no rows."))
    return reading
