import csv
import io
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from instruments.views import InstrumentsView
from tests.factories import make_instrument

FORMULA = '=HYPERLINK("x")'


@pytest.fixture(autouse=True)
def three(venue):
    make_instrument(symbol="BBB", name="Città Nuova", lot=500)
    make_instrument(symbol="AAA", name=FORMULA, lot=100)
    make_instrument(symbol="CCC", name="<b>Bold</b>", lot=1000, instrument_class="warrant")


def symbols(client, query):
    return [row.record.symbol for row in client.get(f"/instruments/?{query}").context["table"].paginated_rows]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", "AAA BBB CCC"),
        ("q=nuova+CITTÀ", "BBB"),
        ("instrument_class=warrant", "CCC"),
        ("sort=-lot", "CCC BBB AAA"),
        ("sort=nonsense&page=nonsense", "AAA BBB CCC"),
        ("status=nonsense", ""),
        ("q=%00", ""),
    ],
)
def test_the_url_holds_the_view(client, query, expected):
    assert symbols(client, query) == expected.split()


def test_pages(client, monkeypatch):
    monkeypatch.setattr(InstrumentsView, "per_page", 2)
    assert [symbols(client, f"sort=market&page={page}") for page in (1, 2)] == [["CCC", "AAA"], ["BBB"]]


def test_typed_text_stays_text(client):
    assert "&lt;b&gt;Bold" in client.get("/instruments/").text
    rows = list(csv.reader(io.StringIO(client.get("/instruments/?export=csv&sort=lot").content.decode("utf-8-sig"))))
    assert rows[0][:2] == ["Symbol", "Name"]
    assert [(row[1], row[5]) for row in rows[1:]] == [
        (f"'{FORMULA}", "100"),
        ("Città Nuova", "500"),
        ("<b>Bold</b>", "1000"),
    ]


def test_an_excel_export_is_of_the_current_view_with_real_numbers_and_dates(client):
    content = client.get("/instruments/?export=xlsx&q=AAA").content
    _header, row = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [row[1], *row[3:9]] == [FORMULA, "AIM Italia", "Share", 100, date(2026, 3, 2), "", "Listed"]


def test_htmx_gets_only_the_rows_and_the_cache_is_told(client):
    response = client.get("/instruments/", headers={"HX-Request": "true", "HX-Target": "results"})
    assert "<html" not in response.text
    assert "HX-Request" in response["Vary"]


@pytest.mark.parametrize("url", ["/instruments/", "/api/v1/instruments/", "/notices/"])
def test_queries_do_not_grow_with_rows(client, url):
    def count():
        with CaptureQueriesContext(connection) as queries:
            client.get(url)
        # The rulebook is refreshed every few seconds, by whichever request comes next.
        return len([each for each in queries if "parameterchange" not in each["sql"]])

    before = count()
    make_instrument()
    assert count() == before
