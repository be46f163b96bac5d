"""The one reader of CSV and spreadsheet files. It finds the header row by the names of its columns."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice

from django.conf import settings
from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook

from portal.files.text import CONTROL_CHARACTER, LEGACY_ENCODING, decode, is_known_encoding, looks_like_text
from portal.files.uploads import too_large
from portal.language.phrases import phrase

# A spreadsheet's own numbers arrive as decimals, and need no guess about their separators.
Cell = str | Decimal
NumberedRows = Iterable[tuple[int, list[Cell]]]
# For each field, the names that its column may have, the best first.
Columns = Mapping[str, Sequence[str]]

SEPARATORS = ";,\t|"
HEADER_WITHIN_ROWS = 50
MOST_UNPACKED_BYTES = 200 * 1024 * 1024
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


class UnreadableFile(Exception):
    """The file as a whole cannot be read. The message says why, for the person who sent it."""


class MissingColumns(UnreadableFile):
    """Its sender may be able to say which they are."""


@dataclass
class Row:
    number: int
    cells: dict[str, Cell]
    # All of its cells, mapped or not.
    whole_text: str
    # Set where the row's cells do not line up with the header.
    is_ragged: bool = False

    def text(self, name: str) -> str:
        cell = self.cells.get(name, "")
        return cell if isinstance(cell, str) else f"{cell:f}"


@dataclass
class Sheet:
    # Each field's column, as this file names it.
    headers: dict[str, str]
    rows: list[Row]
    # Every text cell, mapped or not, for evidence of how the file writes numbers.
    texts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def fold(name: str) -> str:
    """A name without its case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def _open(content: bytes, encoding: str) -> tuple[Iterable[NumberedRows], list[str]]:
    """Each way of reading it as rows, and what had to be assumed."""
    if len(content) > settings.MAX_UPLOAD_BYTES:
        raise UnreadableFile(too_large())
    if not content.strip():
        raise UnreadableFile(_("The file is empty."))
    if encoding and not is_known_encoding(encoding):
        raise UnreadableFile(_("%(name)s is not a known encoding.") % {"name": encoding})
    if not looks_like_text(content):
        return _workbook_sheets(content), []
    text, is_assumed = _decode(content, encoding)
    note = phrase("The file is not Unicode, and was read as %(name)s. If its names look wrong, save it as UTF-8.")
    return (_text_rows(text, separator) for separator in SEPARATORS), [note % {"name": LEGACY_ENCODING}] * is_assumed


def likely_header(content: bytes) -> list[str]:
    """Of the first rows, the first with the most words: for a person to choose the columns from."""
    rows = (cells for candidate in _open(content, "")[0] for _number, cells in islice(candidate, HEADER_WITHIN_ROWS))
    return max(([cell for cell in cells if isinstance(cell, str) and cell] for cells in rows), key=len, default=[])


def read_sheet(content: bytes, columns: Columns, required: Collection[str], encoding: str = "") -> Sheet:
    (candidates, notes), is_text = _open(content, encoding), looks_like_text(content)
    closest: Collection[str] = ()
    for candidate in candidates:
        rows = iter(candidate)
        for _number, cells in islice(rows, HEADER_WITHIN_ROWS):
            positions = _find_columns(cells, columns)
            if all(name in positions for name in required):
                last_required = max(positions[name] for name in required)
                return _sheet(cells, positions, rows, notes, last_required, is_text=is_text)
            closest = max(closest, [name for name in required if name in positions], key=len)
    missing = ", ".join(columns[name][0] for name in required if name not in closest)
    raise MissingColumns(_("No header row has all the columns needed. Missing: %(names)s.") % {"names": missing})


def _decode(content: bytes, encoding: str) -> tuple[str, bool]:
    try:
        text, is_assumed = decode(content, encoding)
    except UnicodeDecodeError as error:
        problem = _("Line %(line)d holds bytes that are not valid %(encoding)s. Mend it, and save the file as UTF-8.")
        line = content.count(b"\n", 0, error.start) + 1
        raise UnreadableFile(problem % {"line": line, "encoding": error.encoding}) from error
    if found := CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise UnreadableFile(_("Line %(line)d holds a control character: the file is damaged.") % {"line": line})
    return text, is_assumed


def _clean(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).translate(INVISIBLE).split())
    # How some programs keep Excel from reading a code as a number.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _text_rows(text: str, separator: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if any("\n" in cell and cell.count(separator) > 1 for cell in cells):
                raise csv.Error(_("a quotation mark is not closed"))
            yield number, [_clean(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFile(_("Row %(row)d cannot be read: %(cause)s.") % {"row": number, "cause": error}) from error


def _workbook_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A spreadsheet shows 15 digits; any beyond them are the noise of its binary fractions.
        return Decimal(f"{value:.15g}")
    return _clean(str(value))


def _workbook_sheets(content: bytes) -> Iterator[NumberedRows]:
    try:
        if zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                    raise UnreadableFile(_("The workbook is too large once unpacked."))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in book.sheet_names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield [(number, [_workbook_cell(value) for value in row]) for number, row in enumerate(rows, 1)]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise UnreadableFile(_("The file is neither CSV nor a workbook that can be opened.")) from error


def _find_columns(cells: list[Cell], columns: Columns) -> dict[str, int]:
    folded = [fold(str(cell)) for cell in cells]
    positions = {}
    for name, aliases in columns.items():
        if found := [alias for alias in map(fold, aliases) if alias in folded]:
            positions[name] = folded.index(found[0])
    return positions


def _sheet(
    header: list[Cell],
    positions: dict[str, int],
    rows: NumberedRows,
    notes: list[str],
    last_required: int,
    *,
    is_text: bool,
) -> Sheet:
    folded = [fold(str(cell)) for cell in header]
    for position in positions.values():
        if folded.count(folded[position]) > 1:
            raise UnreadableFile(_("Two columns are named %(name)s. Remove one.") % {"name": header[position]})
    sheet = Sheet({name: str(header[position]) for name, position in positions.items()}, [], notes=notes)
    width = max(position for position, cell in enumerate(header) if cell != "") + 1
    for number, cells in rows:
        if cells != header and any(cell != "" for cell in cells):
            mapped = {name: cells[position] for name, position in positions.items() if position < len(cells)}
            # Some programs leave out a row's trailing empty cells, but one that stops this early was cut off.
            is_short = len(cells) <= last_required
            is_long = any(cell != "" for cell in cells[width:])
            sheet.rows.append(Row(number, mapped, " ".join(map(str, cells)), is_text and (is_short or is_long)))
            sheet.texts += [cell for cell in cells if isinstance(cell, str)]
    return sheet
