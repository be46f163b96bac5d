"""What a visitor with no account finds."""

import io
from datetime import date

from lxml import etree
from pypdf import PdfReader

from instruments.demo import applying as issuing
from tests.factories import make_instrument
from tests.instruments.office import done


def test_the_directory_finds_by_name_isin_issuer_and_underlying(sedex, client):
    wanted = sedex.instrument(name="Turbo Aquilone", issuer_name="Banca Cercata", underlying="Indice Nascosto")
    other = make_instrument()
    for words in ("aquilone", wanted.isin, "cercata", "nascosto"):
        page = client.get("/instruments/", {"q": words}).text
        assert (wanted.isin in page, other.isin in page) == (True, False), words


def test_an_instruments_page_has_its_terms_documents_events_and_notices(sedex, client):
    certificate = sedex.admit(sedex.under_review()).get()
    amount = {"amount": "0.25", "record_date": "2026-03-17", "paid_on": "2026-03-18"}
    done(sedex.about(sedex.issuer, certificate, "filings/periodic_amount", **amount))
    page = client.get(certificate.get_absolute_url()).text
    for text in ("An index", f"{issuing.WEBSITE}/prospectus.pdf", f"{issuing.WEBSITE}/kids/", "16 Mar 2026", "2/2026"):
        assert text in page
    assert "Suspend trading" not in page


def test_the_calendar_shows_what_is_coming_and_not_what_has_passed(extramot, client, venue_time):
    starting, ending = extramot.instrument(first_day=date(2026, 3, 5)), extramot.instrument(maturity=date(2026, 3, 20))
    page = client.get("/calendar/").text
    order = ["Thursday 5 March 2026", starting.isin, "Wednesday 18 March 2026", ending.isin]
    assert sorted(order, key=page.rindex) == order
    venue_time.set("2026-03-06T10:00:00")
    assert starting.isin not in client.get("/calendar/").text


def test_a_notice_is_found_by_an_isin_in_its_annex_and_has_a_pdf(aim, client):
    make_instrument()
    share = aim.admit(aim.load([aim.row(Name="Città Finta")])).get()
    found = client.get("/notices/", {"q": share.isin}).text
    assert ("2/2026" in found, "1/2026" in found) == (True, False)
    text = PdfReader(io.BytesIO(client.get("/notices/2026/2.pdf").content)).pages[0].extract_text()
    assert all(words in text for words in ("Admission of 1 instrument", share.isin, "Città Finta"))
    assert share.isin in client.get("/notices/2026/2.csv").text


def test_the_feed_has_the_newest_notice_first(aim, client):
    done(aim.about(aim.staff, make_instrument(), "suspend", reason="News <b>& rumours."))
    feed = etree.fromstring(client.get("/notices/feed.atom").content)
    assert feed.tag == "{http://www.w3.org/2005/Atom}feed"
    links = [entry.find("{*}link").get("href") for entry in feed.iterfind("{*}entry")]
    assert [link.partition("/notices")[2] for link in links] == ["/2026/2/", "/2026/1/"]
    assert "News &lt;b&gt;&amp; rumours." in feed.findtext("{*}entry/{*}summary")
