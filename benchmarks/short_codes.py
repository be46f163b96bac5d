"""What an upload of short codes costs, and one ten times as long. It needs `empty_venue`."""

from collections.abc import Callable
from functools import partial
from itertools import count

from stdnum.it import codicefiscale

from benchmarks.timing import median_seconds
from membership.admission.models import Category
from membership.demo import applying
from membership.short_codes import uploads
from membership.short_codes.models import ShortCode
from portal.accounts.actions import create_verified_user
from portal.files.uploads import TABLES, check_upload
from portal.tables.export import to_csv

ROWS = 10_000
_firms = count()


def _row(number: int) -> tuple[int, str, str]:
    """Half are firms and half people, so that each row has a check digit to verify."""
    if number % 2:
        return number, applying.fictional_lei(number), "client"
    name = "".join(chr(ord("A") + int(digit)) for digit in f"{number:06d}")
    return number, f"{name}80A01X999{codicefiscale.calc_check_digit(f'{name}80A01X999')}", "person"


def _trial(content: bytes, rows: int) -> Callable[[], None]:
    applicant = create_verified_user(f"applicant{next(_firms)}@bench.example", "A fictional applicant", "")
    firm = applying.request(applicant, "A fictional firm", ["AIM"], Category.OWN_ACCOUNT).firm

    def run() -> None:
        batch = uploads.upload_short_codes(firm, check_upload("codes.csv", content, TABLES), actor=applicant)
        uploads.import_waiting()
        if ShortCode.objects.filter(firm=firm).count() != rows or uploads.progress_of(batch) != (rows, rows):
            raise SystemExit("The codes were not all stored and reported, so their cost says nothing.")

    return run


def measure() -> dict[str, float]:
    files = {rows: to_csv([("Short code", "Long code", "Kind"), *map(_row, range(rows))]) for rows in (ROWS, 10 * ROWS)}
    small, large = median_seconds(*(partial(_trial, content, rows) for rows, content in files.items()))
    print(f"short_codes_at_10x: {small:.2f} seconds for {ROWS:,} codes, and {large:.2f} for {10 * ROWS:,}")
    return {"short_codes_at_10x": large / small}
