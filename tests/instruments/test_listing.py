from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments.actions import delist_instrument, resume_instrument, suspend_instrument
from instruments.listing.actions import admit_list, edit_row, edit_rows, upload_list
from instruments.models import Instrument, Listing
from portal.accounts.roles import Role
from portal.casework.models import Case
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, check_upload
from portal.notices.models import Notice
from portal.rulebook.refusal import RuleViolation
from tests.concurrency import at_once
from tests.factories import make_instrument, make_user, signed_in
from tests.support import FIXTURES

SAMPLE = (FIXTURES / "instruments.csv").read_bytes()
TODAY = date(2026, 3, 2)


@pytest.fixture
def staff(venue):
    return make_user(Role.LISTING_STAFF)


def upload(staff, content=SAMPLE):
    return upload_list(check_upload("list.csv", content, TABLES), ReadOptions("AIM"), actor=staff)


@pytest.mark.rule("AIM Sec.200")
def test_what_the_file_lacks_gets_defaults(staff):
    rows = upload(staff).rows.values_list("symbol", "instrument_class", "lot", "tick_band", "ems")
    # 1,500 euro over the price, rounded up. At 0.0002, bands A and B have no finer tick than the price itself.
    assert list(rows) == [
        ("CITTA", "share", 233, "A", 1165),
        ("WFIN26", "warrant", 153062, "B", 765310),
        ("PIC", "share", 7500000, "C", 37500000),
        ("GRA", "share", 1266, "A", 6330),
    ]


@pytest.mark.rule("AIM 2017")
def test_admission_takes_the_edited_terms_and_publishes_them(staff, client):
    listing = upload(staff)
    assert edit_rows(listing, {"tick_band": "D", "lot": None}, of_class="share", actor=staff) == 3
    edit_row(listing.rows.get(symbol="CITTA"), {"reference_price": Decimal(15), "lot": None}, actor=staff)
    edit_row(listing.rows.get(symbol="PIC"), {"is_included": False}, actor=staff)
    notice = admit_list(listing, first_day=TODAY, actor=staff)
    assert list(Instrument.objects.values_list("symbol", "lot", "tick_band")) == [
        ("CITTA", 100, "D"),
        ("GRA", 1266, "D"),
        ("WFIN26", 153062, "B"),
    ]
    page = client.get(notice.get_absolute_url()).text
    assert all(text in page for text in ("Notice 1/2026", "Admission of 3 instruments", "2 Mar 2026", "CITTÀ FINTA"))


@pytest.mark.parametrize("day", [date(2026, 2, 27), date(2026, 3, 7)])
def test_trading_starts_on_a_trading_day_that_has_not_passed(staff, day):
    with pytest.raises(RuleViolation, match="AIM 2017"):
        admit_list(upload(staff), first_day=day, actor=staff)
    assert (Case.objects.get().state, Instrument.objects.count(), Notice.objects.count()) == ("draft", 0, 0)


def test_a_row_without_a_price_or_with_a_symbol_in_use_holds_the_list(staff):
    make_instrument(symbol="GRA")
    with pytest.raises(ValidationError, match="leave them out: 6, 8"):
        admit_list(upload(staff, SAMPLE.replace(b"0,0098", b"-")), first_day=TODAY, actor=staff)


def test_a_list_loaded_again_admits_only_what_was_delisted_since(staff):
    admit_list(upload(staff), first_day=TODAY, actor=staff)
    again = upload(staff)
    with pytest.raises(ValidationError, match="nothing to admit"):
        admit_list(again, first_day=TODAY, actor=staff)
    delist_instrument(Instrument.objects.get(symbol="PIC"), reason="Gone.", actor=staff)
    assert admit_list(again, first_day=TODAY, actor=staff).instruments.get().symbol == "PIC"
    assert Instrument.objects.filter(status="listed").count() == 4


def test_one_bad_row_stores_nothing(staff):
    form = {"market": "AIM", "file": SimpleUploadedFile("list.csv", SAMPLE.replace(b";PIC;", b";GRA;"))}
    assert "Row 8, Symbol: GRA is already on row 7." in signed_in(staff).post("/instruments/upload/", form).text
    assert not Case.objects.exists()


def test_two_lists_admitted_at_once_list_each_instrument_once(committed_venue):
    staff = make_user(Role.LISTING_STAFF)
    upload(staff), upload(staff)
    acts = [lambda each=each: admit_list(each, first_day=TODAY, actor=staff) for each in Listing.objects.all()]
    assert sorted(type(result).__name__ for result in at_once(*acts)) == ["Notice", "ValidationError"]
    assert Instrument.objects.count() == 4


def test_each_change_of_status_has_one_numbered_notice(staff, venue_time):
    instrument = make_instrument()
    suspend_instrument(instrument, reason="News.", actor=staff)
    with pytest.raises(ValidationError, match="Suspended"):
        suspend_instrument(instrument, reason="News.", actor=staff)
    form = {"action": "resume", "_selected_action": instrument.pk, "confirmed": 1, "reason": "Published."}
    signed_in(staff).post("/admin/instruments/instrument/", form)
    venue_time.set("2027-01-04T10:00:00")
    delist_instrument(instrument, reason="Merged.", actor=staff)
    with pytest.raises(ValidationError, match="Delisted"):
        resume_instrument(instrument, reason="No.", actor=staff)
    assert [(str(notice), notice.title.split()[0]) for notice in instrument.notices.all()] == [
        ("1/2027", "Delisting"),
        ("3/2026", "Resumption"),
        ("2/2026", "Suspension"),
        ("1/2026", "Admission"),
    ]
