import csv
import io

import pytest

from tests.membership.desk import problems


@pytest.fixture
def found(venue, client):
    return lambda **query: {each["article"]: each for each in client.get("/api/v1/coverage/", query).json()["results"]}


def test_the_route_gives_each_status_with_its_evidence(found):
    articles = found()
    assert {each["text"] for each in articles.values()} == {"AIM", "SeDeX", "ExtraMOT", "AIM-2009", "N2016"}
    statuses = [articles[each]["status"] for each in ("AIM 1013", "SeDeX 1020", "ExtraMOT C060", "AIM Sec.500.1")]
    assert statuses == ["carried_out", "judged", "outside", "not_built"]
    assert any("test_the_review_is_extended_once" in each for each in articles["AIM 1013"]["tests"])
    for each in articles.values():
        assert each["tests"] if each["status"] == "carried_out" else each["note"], each


def test_a_search_takes_words_or_a_refusals_citation(found, client):
    assert list(found(q="ICEBERG orders", text="SeDeX")) == ["SeDeX 2023"]
    assert list(found(q="AIM Sec.160.6")) == ["AIM Sec.160"]
    assert list(found(q="AIM 1020")) == ["AIM 1020", "AIM 1020.6"]
    assert list(found(q="x-trm", status="not_built")) == ["AIM Sec.500.1", "SeDeX Sec.500.1", "ExtraMOT Sec.500.1"]
    assert found(q="x-trm", status="outside") == {}
    for field, value in (("text", "NYSE"), ("status", "done"), ("q", "\0")):
        assert list(problems(client.get("/api/v1/coverage/", {field: value}))) == [field]


def test_a_visitor_reaches_the_page_from_the_menu_and_filters_pages_and_exports_it(found, client):
    assert 'href="/coverage/"' in client.get("/rulebook/").text
    gaps = found(text="SeDeX", status="not_built")
    page = client.get("/coverage/", {"text": "SeDeX", "status": "not_built"}).text
    assert all(words in page for words in (f"SeDeX, Not built: {len(gaps)}", f"{len(gaps)} rows", "no link to X-TRM"))
    assert "SeDeX 2040" not in page
    fragment = client.get("/coverage/", {"q": "AIM 1013"}, headers={"HX-Target": "results"}).text
    assert ("test_the_review_is_extended_once" in fragment, "<html" in fragment) == (True, False)
    assert ["N2016 IA.11.1.5" in client.get("/coverage/", {"page": each}).text for each in ("x", 99)] == [False, True]
    assert "Select a valid choice" in client.get("/coverage/", {"status": "done"}).text
    rows = list(csv.DictReader(io.StringIO(client.get("/coverage/?export=csv").content.decode("utf-8-sig"))))
    assert [row["Article"] for row in rows] == list(found())
    assert (rows[0]["Status"], rows[0]["Tests"].split("\n")) == ("Carried out", found()["AIM 1000"]["tests"])
