"""ESMA's delta files in, and its report of reference data out."""

from datetime import date

import pytest
from lxml import etree

from instruments.lists.importer import read_instruments
from instruments.models import Instrument, Listing
from portal.files.importing import ReadOptions
from portal.files.tabular import UnreadableFile
from portal.rulebook.markets import get_market
from tests.factories import make_instrument, new_isin, new_lei
from tests.instruments.office import run_jobs, said
from tests.support import reference_file

DELTA = "esma/DLTINS_20210117_01of01_borsa-italiana-cut.xml"
LEI = new_lei()


def record(kind, isin, *, name="Fictional bond", mic=None, venue=""):
    general = f"<Id>{isin}</Id><FullNm>{name}</FullNm><ClssfctnTp>DBFUFB</ClssfctnTp><NtnlCcy>USD</NtnlCcy>"
    return (
        f"<FinInstrm><{kind}><FinInstrmGnlAttrbts>{general}</FinInstrmGnlAttrbts><Issr>{LEI}</Issr>"
        f"<TradgVnRltdAttrbts><Id>{mic or get_market('EXTRAMOT').mic}</Id>{venue}</TradgVnRltdAttrbts>"
        f"<DebtInstrmAttrbts><MtrtyDt>2031-06-15</MtrtyDt></DebtInstrmAttrbts></{kind}></FinInstrm>"
    )


def delta(*records, doctype=""):
    report = f"<FinInstrmRptgRefDataDltaRpt>{''.join(records)}</FinInstrmRptgRefDataDltaRpt>"
    document = f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:auth.036.001.02">{report}</Document>'
    return f'<?xml version="1.0"?>{doctype}{document}'.encode()


def test_a_delta_proposes_an_admission_a_change_and_a_delisting(extramot, venue_time):
    new, changed, ended = new_isin(), extramot.instrument(), extramot.instrument()
    content = delta(
        record("NewRcrd", new),
        record("ModfdRcrd", changed.isin, name="Renamed"),
        record("TermntdRcrd", ended.isin, venue="<TermntnDt>2026-03-03T23:59:59Z</TermntnDt>"),
        record("TermntdRcrd", new_isin()),
        record("NewRcrd", new_isin(), mic="XPAR"),
    )
    listing = extramot.load(content, "DLTINS.xml")
    found = extramot.read(listing)
    assert found["rows"] == {"no_price": 1, "change": 1, "delist": 1}
    assert found["notes"] == [
        "1 row of another market was skipped.",
        "Rows skipped because no such ISIN is listed on their market: 1.",
    ]
    assert not Instrument.objects.filter(isin=new).exists()
    touched = extramot.admit(listing).values_list("name", "currency", "cfi", "status", "delists_on")
    assert list(touched) == [
        ("Renamed", "EUR", "DBFUFB", "listed", date(2031, 6, 12)),
        ("Fictional security", "EUR", "", "listed", date(2026, 3, 4)),
        ("Fictional bond", "USD", "DBFUFB", "listed", date(2031, 6, 12)),
    ]
    assert "changes nothing" in said(extramot.upload(content, "DLTINS.xml"))
    venue_time.set("2026-03-04T00:01:00")
    run_jobs()
    assert Instrument.objects.get(status="delisted") == ended


def test_the_real_delta_delists_what_is_known_and_counts_the_rest(sedex):
    """Of its 51 records, 26 are of SeDeX, and each of those is a termination."""
    content = reference_file(DELTA).read_bytes()
    text = said(sedex.upload(content, "DLTINS.xml"))
    assert ("25 rows of other markets were skipped" in text, "on their market: 26." in text) == (True, True)
    assert not Listing.objects.exists()
    sedex.instrument(isin="CH0555288809")
    assert sedex.admit(sedex.load(content, "DLTINS.xml")).get().status == "delisted"


@pytest.mark.parametrize("entity", ['"Expanded"', "SYSTEM 'file://{secret}'"])
def test_an_entity_is_never_expanded(tmp_path, entity):
    (secret := tmp_path / "secret").write_text("Expanded")
    doctype = f"<!DOCTYPE Document [<!ENTITY name {entity.format(secret=secret)}>]>"
    with pytest.raises(UnreadableFile, match="declares a document type"):
        read_instruments(delta(record("NewRcrd", new_isin(), name="&name;"), doctype=doctype), ReadOptions(""))


def test_a_bad_record_is_named_with_its_element():
    content = delta(record("NewRcrd", new_isin()), record("NewRcrd", "IT0000000000", name=""))
    problems = read_instruments(content, ReadOptions("")).problems
    assert [(each.row, each.column) for each in problems] == [(2, "Id"), (2, "FullNm")]


@pytest.fixture
def exported(venue):
    complete = {"issuer_lei": LEI, "cfi": "DBFUFB"}
    return [
        make_instrument(market="EXTRAMOT", name="Città & <Campagna>", **complete),
        make_instrument(**complete | {"cfi": "ESVUFR"}),
        make_instrument(**complete | {"cfi": ""}),
        make_instrument(**complete | {"issuer_lei": ""}),
    ]


def test_the_report_names_what_it_leaves_out(exported, client):
    report = etree.fromstring(client.get("/api/v1/reference-data/").content)
    assert {each.text for each in report.iterfind(".//{*}FullNm")} == {"Città & <Campagna>", "Fictional security"}
    assert {each.text.strip() for each in report.iter(etree.Comment)} == {
        f"Left out: {exported[2].isin} lacks its CFI.",
        f"Left out: {exported[3].isin} lacks its LEI.",
    }
    page = client.get("/reference-data/").text
    assert [each.isin in page for each in exported] == [False, False, True, True]


def test_the_report_validates_against_esmas_schema(exported, client):
    schema = etree.XMLSchema(file=str(reference_file("esma/auth.017.001.02_ESMAUG_FULINS_1.1.0.xsd")))
    assert schema.validate(etree.fromstring(client.get("/reference-data/?download").content)), schema.error_log


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_reads_back_as_a_list(exported, client, kind):
    reading = read_instruments(client.get(f"/instruments/?export={kind}").content, ReadOptions(""))
    names = ("isin", "name", "market", "instrument_class", "lot", "ems", "maturity")
    assert {tuple(getattr(row, name) for name in names) for row in reading.rows} == set(
        Instrument.objects.values_list(*names)
    )
