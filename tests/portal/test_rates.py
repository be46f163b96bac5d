import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from portal.accounts.roles import Role
from portal.rates.actions import load_rates
from portal.rates.models import Rate
from portal.rates.queries import MissingRate, rate_before
from tests.factories import make_user
from tests.support import reference_file

XML = b"""<Envelope xmlns="urn:any"><Cube><Cube time='2026-02-27'>
<Cube currency='USD' rate='1.125'/>
<Cube currency='JPY' rate='180.5'/></Cube></Cube></Envelope>"""
DAY = b"Date, USD, JPY, \n27 February 2026, 1.125, 180.5, \n"
HISTORY = b"Date,USD,JPY,CYP,\n2026-02-27,1.125,180.5,N/A,\n2026-02-26,1.12,N/A,N/A,\n"


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as made:
        made.writestr("eurofxref.csv", content)
    return archive.getvalue()


@pytest.fixture
def load(venue):
    staff = make_user(Role.MEMBERSHIP_STAFF)
    return lambda content, **options: load_rates(content, **options, actor=staff)


@pytest.mark.parametrize(("content", "count"), [(XML, 2), (DAY, 2), (HISTORY, 3), (zipped(HISTORY), 3)], ids=range(4))
def test_each_format_loads_once_and_a_missing_rate_is_an_error(load, content, count):
    assert [load(content), load(content)] == [count, 0]
    assert rate_before("USD", date(2026, 3, 2)) == Decimal("1.125")
    for currency, day in (("USD", date(2026, 3, 3)), ("JPY", date(2026, 2, 27)), ("GBP", date(2026, 3, 2))):
        with pytest.raises(MissingRate):
            rate_before(currency, day)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (DAY.replace(b"1.125", b"0"), "Row 2, USD: 0 is not a rate"),
        (DAY.replace(b"2026", b"2027"), "has not come yet"),
        (DAY.replace(b", 180.5, ", b""), "do not line up"),
        (HISTORY.replace(b"02-26", b"02-27"), "Row 2 gives another rate"),
        (XML.replace(b"180.5", b"many"), "Row 3, JPY: many is not a number"),
        (b"<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "document type"),
        (b"<a/>", "none of the ECB's rates"),
        (b"Name,Price\na,1\n", "Missing: Date"),
    ],
    ids=range(8),
)
def test_a_bad_file_stores_nothing(load, content, problem):
    with pytest.raises(ValidationError, match=problem):
        load(content)
    assert not Rate.objects.exists()


def test_a_stored_rate_is_replaced_only_on_request(load):
    load(DAY)
    with pytest.raises(ValidationError, match=r"stored for that day is 1\.125"):
        load(DAY.replace(b"1.125", b"1.2"))
    assert (load(DAY.replace(b"1.125", b"1.2"), replaces=True), rate_before("USD", date(2026, 3, 2))) == (
        1,
        Decimal("1.2"),
    )


@pytest.mark.parametrize(
    ("name", "day", "dollars"),
    [
        ("eurofxref-daily.xml", date(2026, 5, 29), "1.1617"),
        ("eurofxref.csv", date(2026, 4, 14), "1.1684"),
        ("eurofxref-hist_from-2024.csv", date(2026, 11, 23), "1.099"),
    ],
)
def test_the_ecbs_own_files(load, venue_time, name, day, dollars):
    venue_time.set("2026-12-01T10:00:00")
    assert load(reference_file(f"ecb/{name}").read_bytes()) >= 29
    assert rate_before("USD", day) == Decimal(dollars)
