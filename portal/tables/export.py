"""A list's rows as a CSV or Excel file. Text that users typed stays text in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

Rows = Iterable[Sequence[object]]
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Excel holds numbers as doubles, which are exact to this many digits.
EXCEL_DIGITS = 15


def _csv_cell(value: object) -> object:
    if isinstance(value, datetime):
        return timezone.localtime(value).isoformat(timespec="seconds")
    if isinstance(value, Decimal):
        return f"{value:f}"
    if value is None or isinstance(value, int | date):
        return value
    text = str(value)
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def to_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    # Without the mark, Excel takes the file for a legacy code page.
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(rows: Rows) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True}) as book:
        sheet = book.add_worksheet()
        day, moment = (book.add_format({"num_format": code}) for code in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"))
        for y, row in enumerate(rows):
            for x, value in enumerate(row):
                if isinstance(value, datetime):
                    sheet.write_datetime(y, x, timezone.localtime(value), moment)
                elif isinstance(value, date):
                    sheet.write_datetime(y, x, value, day)
                elif isinstance(value, int | Decimal) and len(Decimal(value).as_tuple().digits) <= EXCEL_DIGITS:
                    sheet.write_number(y, x, Decimal(value))
                elif value is not None:
                    sheet.write_string(y, x, str(value))
        sheet.set_row(0, None, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return file.getvalue()


FORMATS = {
    "csv": (to_csv, "text/csv; charset=utf-8"),
    "xlsx": (to_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def download(rows: Rows, name: str, extension: str) -> HttpResponse:
    write, content_type = FORMATS[extension]
    disposition = content_disposition_header(True, f"{name}.{extension}")
    return HttpResponse(write(rows), content_type=content_type, headers={"Content-Disposition": disposition})
