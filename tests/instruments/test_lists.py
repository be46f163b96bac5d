"""A list that staff load, from its file to its Notice. Today is Monday 2 March 2026."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.demo import applying as issuing
from instruments.listing import carrying_out
from instruments.listing.deciding import approve
from instruments.models import Instrument, Listing
from portal.casework.models import Case
from portal.notices.models import Notice
from tests.concurrency import at_once
from tests.factories import make_instrument, new_isin, signed_in
from tests.instruments.office import Office, done, run_jobs, said
from tests.support import FIXTURES, reference_file
from tests.trading.floor import refusal

SAMPLE = (FIXTURES / "instruments.csv").read_bytes()
ETFS = "instruments/borsaitaliana_etfplus_infoproviders_2019-05.xlsx"


def terms(instruments, *names):
    return list(instruments.values_list(*names))


@pytest.mark.rule("AIM Sec.200")
def test_what_the_file_lacks_gets_defaults(aim):
    # 1,500 euro over the price, rounded up. At 0.0002, bands A and B have no finer tick than the price itself.
    assert terms(aim.admit(aim.load(SAMPLE)), "symbol", "instrument_class", "lot", "tick_band", "ems") == [
        ("CITTA", "share", 233, "A", 1165),
        ("WFIN26", "warrant", 153062, "B", 765310),
        ("PIC", "share", 7500000, "C", 37500000),
        ("GRA", "share", 1266, "A", 6330),
    ]


@pytest.mark.rule("AIM Sec.200")
@pytest.mark.parametrize(
    ("cells", "lot"),
    [
        ({}, 150),
        ({"Segment": "professional"}, 500),
        ({"SPAC": "yes"}, 100),
        ({"Outstanding": "4000001", "Free_float": "21"}, 1),
        ({"Outstanding": "4000000", "Free_float": "21"}, 150),
        ({"Outstanding": "4000001", "Free_float": "20"}, 150),
    ],
)
def test_the_lot_of_a_share_at_ten_euro(aim, cells, lot):
    assert aim.admit(aim.load([aim.row(**cells)])).get().lot == lot


@pytest.mark.rule("AIM 2017")
def test_admission_takes_the_edited_terms_and_publishes_them(aim, client):
    listing = aim.load(SAMPLE)
    assert done(aim.act(aim.staff, listing, "rows/all", of_class="share", tick_band="D"))["message"].endswith("3.")
    done(aim.act(aim.staff, listing, "rows/4", reference_price="15"))
    done(aim.act(aim.staff, listing, "rows/7", is_included=False))
    assert terms(aim.admit(listing), "symbol", "lot", "tick_band") == [
        ("CITTA", 100, "D"),
        ("WFIN26", 153062, "B"),
        ("GRA", 1266, "D"),
    ]
    page = client.get(Notice.objects.get().get_absolute_url()).text
    assert all(text in page for text in ("Notice 1/2026", "Admission of 3 instruments", "2 Mar 2026", "CITTÀ FINTA"))


@pytest.mark.parametrize("day", ["2026-02-27", "2026-03-07"])
def test_trading_starts_on_a_trading_day_that_has_not_passed(aim, day):
    assert refusal(aim.propose(aim.load(SAMPLE), first_day=day, waive_checklist="None.")) == "AIM 2017"
    assert (Case.objects.get().state, Instrument.objects.count(), Notice.objects.count()) == ("loaded", 0, 0)


def test_a_row_with_a_symbol_in_use_holds_the_list(aim):
    make_instrument(symbol="GRA")
    assert "leave them out: 8." in said(aim.propose(aim.load(SAMPLE), first_day="2026-03-02", waive_checklist="None."))


def test_a_list_loaded_again_changes_nothing(aim):
    listing = aim.load(SAMPLE)
    assert f"already loaded, as {listing}" in said(aim.upload(SAMPLE))
    aim.admit(listing)
    before = list(Instrument.objects.values())
    assert "the file changes nothing. Rows that are already so: 4." in said(aim.upload(SAMPLE))
    assert (list(Instrument.objects.values()), Listing.objects.count(), Notice.objects.count()) == (before, 1, 1)


def test_what_was_delisted_comes_back_only_if_staff_include_it(aim):
    delisted = aim.admit(aim.load(SAMPLE)).get(symbol="PIC")
    done(aim.about(aim.staff, delisted, "delist", day="2026-03-02", reason="Gone."))
    again = aim.load(SAMPLE)
    assert aim.read(again)["rows"] == {"listed": 3, "left_out": 1}
    done(aim.act(aim.staff, again, "rows/7", is_included=True))
    assert set(terms(aim.admit(again), "status")) == {("listed",)}
    assert [each.title.split()[0] for each in delisted.notices.all()] == ["Admission", "Delisting", "Admission"]


def test_every_bad_row_is_named_and_nothing_is_stored(extramot):
    good = extramot.row()
    wrong = good["ISIN"][:-1] + str(9 - int(good["ISIN"][-1]))
    rows = [
        good,
        good | {"ISIN": wrong},
        good,
        extramot.row(Maturity="2026-02-27"),
        extramot.row(Maturity="03/04/2031"),
    ]
    text = said(extramot.upload(rows))
    for problem in ("Row 3, ISIN", "Row 4, ISIN", "Row 5, Maturity", "Row 6, Maturity", "Problems found: 4"):
        assert problem in text
    assert not Case.objects.exists()


def test_columns_can_be_mapped_by_hand(aim):
    content = f"Code;Label;Worth\n{new_isin()};Fictional;2,5\n".encode()
    page = signed_in(aim.staff.user)
    first = page.post("/listings/upload/", {"market": "AIM", "file": SimpleUploadedFile("list.csv", content)})
    assert '<option value="Worth">' in first.text
    columns = {"column_isin": "Code", "column_name": "Label", "column_reference_price": "Worth"}
    second = {"market": "AIM", "by_hand": "on", "kept": first.context["form"]["kept"].value()} | columns
    assert page.post("/listings/upload/", second).status_code == 302
    assert terms(Listing.objects.get().rows, "name", "reference_price") == [("Fictional", Decimal("2.5"))]


def test_a_file_past_the_stated_size_is_refused(aim, settings):
    assert "20 MB" in said(aim.upload(SAMPLE + b"\n" * settings.MAX_UPLOAD_BYTES))


@pytest.mark.rule("AIM Sec.203.2")
def test_a_revision_sets_tick_bands_and_ems_from_its_day(aim, venue_time):
    share, other = make_instrument(), make_instrument()
    rows = [{"ISIN": share.isin, "Tick band": "F", "EMS": "2000"}, {"ISIN": other.isin, "EMS": "1000"}]
    listing = aim.load([*rows, {"ISIN": new_isin(), "EMS": "1"}], is_revision="on")
    assert aim.read(listing)["rows"] == {"change": 1, "listed": 1}
    revised = aim.admit(listing, first_day=date(2026, 4, 1)).filter(pk=share.pk)
    assert terms(revised, "tick_band", "ems") == [("D", 1000)]
    assert "changes nothing" in said(aim.upload(rows, is_revision="on"))
    venue_time.set("2026-04-01T00:01:00")
    run_jobs()
    assert terms(revised, "tick_band", "ems") == [("F", 2000)]
    assert share.notices.first().annex[1][3] == "Tick band: F; EMS: 2,000"


def test_the_workbook_of_etfs_is_admitted_with_terms_chosen_once(venue):
    office = Office("ETFPLUS")
    listing = office.load(reference_file(ETFS).read_bytes(), "etfs.xlsx")
    assert office.read(listing)["rows"] == {"no_price": 968}
    done(office.act(office.staff, listing, "rows/all", instrument_class="index_etf_2", lot=1, ems=500))
    done(office.act(office.staff, listing, f"rows/{listing.rows.first().number}", lot=10))
    admitted = terms(office.admit(listing), "instrument_class", "lot", "ems", "admission_price")
    assert admitted == [("index_etf_2", 10, 500, None), *[("index_etf_2", 1, 500, None)] * 967]
    assert "changes nothing" in said(office.upload(reference_file(ETFS).read_bytes(), "etfs.xlsx"))


def test_a_list_of_other_products_has_other_headers(venue):
    office = Office("ETFPLUS")
    lines = ["Lista ETC/ETN", "", "N;Nome ETC/ETN;Codice ISIN;Local Market TIDM;Emittente;Strumento"]
    lines += [f"1;Fictional gold;{new_isin()};FGLD;A vehicle;ETC", "", "Fonte: nessuna"]
    admitted = office.admit(office.load("\n".join(lines).encode())).get()
    assert (admitted.symbol, admitted.issuer_name, admitted.instrument_class[:3]) == ("FGLD", "A vehicle", "etc")


def test_a_job_that_stops_half_way_goes_on_from_there(aim, monkeypatch):
    monkeypatch.setattr(carrying_out, "PER_COMMIT", 3)
    listing = issuing.propose(aim.load(SAMPLE), aim.staff.user)
    done(aim.act(aim.approver, listing, "approve"))
    for _step in ("the Notice", "three rows"):
        carrying_out._take_a_step()
    assert "Rows carried out: 3 of 4" in signed_in(aim.staff.user).get(listing.case.get_absolute_url()).text
    run_jobs()
    assert (aim.read(listing)["state"], Instrument.objects.count(), Notice.objects.count()) == ("admitted", 4, 1)


def test_two_lists_approved_at_once_list_each_instrument_once(committed_venue):
    office = Office("AIM")
    listings = [issuing.propose(office.load(content), office.staff.user) for content in (SAMPLE, SAMPLE + b"\n")]
    for listing in listings:
        approve(listing.case.pending_decision(), actor=office.approver.user)
    assert at_once(carrying_out.carry_out_listings, carrying_out.carry_out_listings) == [None, None]
    assert [office.read(listing)["rows"] for listing in listings] == [{"done": 4}, {"left_out": 4}]
    assert Instrument.objects.count() == 4
