"""Reads a file of short codes. A problem names its row and column, and never repeats a long code."""

import re
from collections.abc import Callable
from decimal import Decimal

import msgspec
from django.utils.translation import gettext as _
from stdnum import lei

from membership.codes.models import HIGHEST_SHORT_CODE
from membership.fields import national_id
from membership.short_codes.models import ShortCode
from portal.files.importing import Problem, Reading, ReadOptions
from portal.files.tabular import Row, UnreadableFile, fold, read_sheet
from portal.language.phrases import phrase

CLIENT, PERSON, ALGORITHM = ShortCode.Kind.values
COLUMNS = {
    "short_code": ["Short code", "Short", "Codice breve", "Codice corto"],
    "long_code": ["Long code", "Long", "Codice lungo", "Codice esteso"],
    "kind": ["Kind", "Type", "Code type", "Stands for", "Role", "Tipo"],
}
WORDS = {
    CLIENT: ["client", "customer", "cliente"],
    PERSON: ["person", "person who decides", "natural person", "trader", "persona", "operatore"],
    ALGORITHM: ["algorithm", "algo", "algoritmo"],
}
KINDS = {fold(word): kind for kind, words in WORDS.items() for word in words}
# What Regulation 2017/580 puts for an aggregated order, for one still to be allocated, and for no decision at the firm.
FLAGS = {"AGGR": CLIENT, "PNAL": CLIENT, "NORE": PERSON}
# A whole number has no decimals to mistake its separators for. A spreadsheet may still write ".00" after it.
WHOLE_NUMBER = re.compile(r"\+?(\d+|[1-9]\d{0,2}(?:[., '\u2019]\d{3})+)(?:[.,]00?)?", re.ASCII)
ROWS_PER_REPORT = 2000


class Pair(msgspec.Struct, frozen=True, gc=False):
    short_code: int
    long_code: str
    kind: str


def _is_lei(code: str) -> bool:
    return _is_like_an_lei(code) and bool(lei.is_valid(code))


def _is_like_an_lei(code: str) -> bool:
    return bool(re.fullmatch(r"[A-Z0-9]{18}[0-9]{2}", code))


def long_code_of(text: str, kind: str) -> str:
    """In its one spelling. Raises ValueError with the cause."""
    code = "".join(text.split()).upper()
    if not code:
        raise ValueError(_("It is empty."))
    if kind == ALGORITHM:
        if not re.fullmatch(r"[A-Z0-9_.-]{1,50}", code):
            raise ValueError(_("An algorithm's identifier has up to 50 letters, digits, dots, dashes and underscores."))
        return code
    if FLAGS.get(code) == kind or (kind == CLIENT and _is_lei(code)):
        return code
    if _is_lei(code):
        raise ValueError(_("An LEI can stand only for a client."))
    if _is_like_an_lei(code):
        raise ValueError(_("The check digits of this LEI are wrong. Look for a typing mistake."))
    return national_id(code)


def _short_code(row: Row) -> int:
    cell = row.cells.get("short_code", "")
    found = WHOLE_NUMBER.fullmatch(row.text("short_code")[:40])
    if (
        found is None
        or (isinstance(cell, Decimal) and cell % 1)
        or (number := int(re.sub(r"\D", "", found[1]))) > HIGHEST_SHORT_CODE
    ):
        raise ValueError(_("Give a whole number from 0 to %(most)d.") % {"most": HIGHEST_SHORT_CODE})
    return number


def _kind(row: Row) -> str:
    """Only an LEI or a flag shows by itself what it stands for."""
    word, code = row.text("kind"), "".join(row.text("long_code").split()).upper()
    kind = KINDS.get(word) or KINDS.get(fold(word)) if word else CLIENT if _is_like_an_lei(code) else FLAGS.get(code)
    if kind is None:
        raise ValueError(_("Say what it stands for: client, person or algorithm."))
    return kind


def _read_row(row: Row, headers: dict[str, str], problems: list[Problem]) -> Pair | None:
    if row.is_ragged:
        problems.append(Problem(row.number, "", _("Its cells do not line up with the header.")))
        return None
    count, short_code, kind, long_code = len(problems), 0, "", ""
    try:
        short_code = _short_code(row)
    except ValueError as error:
        problems.append(Problem(row.number, headers["short_code"], str(error)))
    try:
        kind = _kind(row)
        long_code = long_code_of(row.text("long_code"), kind)
    except ValueError as error:
        problems.append(
            Problem(row.number, headers["long_code"] if kind else headers.get("kind", COLUMNS["kind"][0]), str(error))
        )
    return Pair(short_code, long_code, kind) if len(problems) == count else None


def read_short_codes(
    content: bytes, options: ReadOptions, report: Callable[[int, int], None] | None = None
) -> Reading[Pair]:
    """`report` is told how many rows are read, of how many."""
    sheet = read_sheet(content, COLUMNS, ["short_code", "long_code"], options.encoding)
    if not sheet.rows:
        raise UnreadableFile(_("The file has a header and no rows."))
    reading: Reading[Pair] = Reading(notes=sheet.notes)
    first: dict[int | str, tuple[int, Pair]] = {}
    repeats = 0
    for done, row in enumerate(sheet.rows):
        if report and done % ROWS_PER_REPORT == 0:
            report(done, len(sheet.rows))
        if (pair := _read_row(row, sheet.headers, reading.problems)) is None:
            continue
        column = "short_code" if pair.short_code in first else "long_code"
        number, earlier = first.get(pair.short_code) or first.get(pair.long_code) or (0, None)
        if earlier is None:
            first[pair.short_code] = first[pair.long_code] = (row.number, pair)
            reading.rows.append(pair)
            reading.numbers.append(row.number)
        elif earlier == pair:
            repeats += 1
        else:
            cause = _("Row %(row)d gives it another partner or kind. Short and long codes go one to one.")
            reading.problems.append(Problem(row.number, sheet.headers[column], cause % {"row": number}))
    if repeats:
        reading.notes.append(
            phrase("Rows that only repeat an earlier one, and were skipped: %(count)d.") % {"count": repeats}
        )
    return reading
