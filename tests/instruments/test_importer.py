import io
import json
import subprocess
from decimal import Decimal

import pytest
import xlsxwriter

from instruments.lists.importer import read_instruments
from portal.files.importing import ReadOptions
from portal.files.tabular import UnreadableFile
from tests.support import FIXTURES, MEZZANOTTE, reference_file, user_environment

SAMPLE = (FIXTURES / "instruments.csv").read_text()
ISIN = SAMPLE.splitlines()[3].split(";")[1]
EXPECTED = [
    ("CITTA", "CITTÀ FINTA", Decimal("6.45")),
    ("WFIN26", "W FINTA 23-26", Decimal("0.0098")),
    ("PIC", "PICCOLA", Decimal("0.0002")),
    ("GRA", "GRANDE; CARA", Decimal("1.185")),
]


def read(content, **options):
    return read_instruments(content.encode() if isinstance(content, str) else content, ReadOptions("AIM", **options))


def check_file(path, folder, market="AIM"):
    command = [MEZZANOTTE, "check-file", "instruments", str(path), "--market", market]
    return subprocess.run(
        command, cwd=folder, env=user_environment(PYTHONIOENCODING="ascii"), capture_output=True, text=True
    )


@pytest.mark.parametrize(
    "content",
    [
        *(SAMPLE.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(SAMPLE.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n")),
        "".join(f"{line}{';' * (6 - line.count(';'))};extra\n" for line in SAMPLE.splitlines()),
        "A title\n\n" + SAMPLE + ";;;;;;\nSource: nobody\n",
        SAMPLE.replace(";", "\t").replace("\t CARA", "; CARA"),
        SAMPLE.replace("1.250,", "1250,").replace(",", ".").replace(";", ",").replace(", CARA", "; CARA"),
        SAMPLE.replace("Name;ISIN;Symbol", " NOME ;codice isin;Simbolo").replace(ISIN, f" {ISIN.lower()}\u00a0"),
    ],
    ids=lambda content: "",
)
def test_a_list_reads_the_same_however_it_was_saved(content):
    reading = read(content)
    assert [(row.symbol, row.name, row.reference_price) for row in reading.rows] == EXPECTED
    assert (reading.rows[0].isin, reading.problems) == (ISIN, [])


def test_a_workbooks_numbers_need_no_decimal_mark():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("Cover")
        sheet = book.add_worksheet()
        sheet.write_row(3, 1, ["ISIN", "Symbol", "Name", "Price", "Lot"])
        sheet.write_row(4, 1, [ISIN, 2020, "Finta", 1.185, 500])
    (row,) = read(file.getvalue()).rows
    assert (row.symbol, row.reference_price, row.lot) == ("2020", Decimal("1.185"), 500)


def test_an_ambiguous_number_is_never_guessed():
    text = f"ISIN;Symbol;Name;Price\n{ISIN};A;Finta;1,185\n"
    assert [str(problem) for problem in read(text).problems] == [
        "Row 2, Price: 1,185 could be 1.185 or 1185. Say which decimal mark the file uses."
    ]
    assert [read(text, decimal_mark=mark).rows[0].reference_price for mark in ",."] == [Decimal("1.185"), 1185]


def test_a_row_with_another_separator_is_a_problem_and_not_a_title():
    reading = read(f"ISIN;Symbol;Name\nA title\n{ISIN},A,One\n")
    assert ([problem.row for problem in reading.problems], reading.notes) == (
        [3],
        ["Rows taken for titles or footnotes: 2."],
    )


def test_every_problem_shows_at_once():
    wrong = ISIN[:-1] + str(9 - int(ISIN[-1]))
    rows = [f"{ISIN};A;One;1;100", f"{ISIN};A;;0;1,5", f"{wrong};B C;Three;abc;", f"{ISIN};D;Extra;1;1;1", f"{ISIN};E"]
    reading = read("\n".join(["ISIN;Symbol;Name;Price;Lot", *rows]))
    assert [(problem.row, problem.column) for problem in reading.problems] == [
        *((3, column) for column in ("ISIN", "Symbol", "Name", "Price", "Lot")),
        *((4, column) for column in ("ISIN", "Symbol", "Price")),
        *((5, ""), (6, "")),
    ]
    assert len(reading.rows) == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"ISIN;Symbol\n", "Missing: Name"),
        (b"ISIN;Symbol;Name;Name\n", "Two columns"),
        (
            SAMPLE.encode().replace(b"PICCOLA", "PICCÒLA".encode() + b"\xeb"),
            "Line 7 holds bytes that are not valid utf-8",
        ),
        (SAMPLE.replace("PICCOLA", "PICC\0OLA"), "Line 7 holds a control character"),
        (b"%PDF-1.4", "neither CSV nor a workbook"),
        (b"PK\x03\x04\x00\x00broken", "neither CSV nor a workbook"),
        (SAMPLE.replace("Growth Milan", "Paris"), "5 rows of other markets"),
        (SAMPLE.replace('"PICCOLA";', '"PICCOLA;').replace('"Euronext Growth Milan"', "AIM"), "quotation mark"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unreadable_file_is_told_why(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content)


def test_check_file_prints_good_rows_and_fails_on_a_bad_one(tmp_path):
    (tmp_path / "list.csv").write_text(SAMPLE.replace("0,0098", "none at all"))
    done = check_file("list.csv", tmp_path)
    assert [json.loads(line)["symbol"] for line in done.stdout.splitlines()] == ["CITTA", "PIC", "GRA"]
    assert (done.returncode, done.stderr.splitlines()[0]) == (1, "Row 6, Closing Price: none at all is not a number.")
    assert [path.name for path in tmp_path.iterdir()] == ["list.csv"]


def test_check_file_reads_euronexts_download(tmp_path):
    done = check_file(reference_file("instruments/Euronext_Equities_2025-08-19.csv").resolve(), tmp_path)
    rows = {row["symbol"]: row for row in map(json.loads, done.stdout.splitlines())}
    assert (done.returncode, len(rows)) == (0, 258)
    assert (rows["AIM"]["isin"], rows["CLABO"]["reference_price"]) == ("IT0005204729", "1.095")


def test_check_file_reads_every_etf_of_borsa_italianas_workbook(tmp_path):
    path = reference_file("instruments/borsaitaliana_etfplus_infoproviders_2019-05.xlsx").resolve()
    done = check_file(path, tmp_path, "ETFPLUS")
    assert (done.returncode, len({json.loads(line)["isin"] for line in done.stdout.splitlines()})) == (0, 968)
