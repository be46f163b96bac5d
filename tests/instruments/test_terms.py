from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from instruments.lists.importer import read_instruments
from instruments.models import Instrument
from portal.accounts.roles import Role
from portal.files.dates import MONTH_FIRST
from portal.files.importing import ReadOptions
from portal.rulebook.refusal import RuleViolation
from tests.factories import make_instrument, make_user, new_isin, signed_in
from tests.instruments.office import Office, done, run_jobs


def test_a_bond_needs_its_maturity_and_keeps_its_currency_and_segment(extramot):
    rows = [extramot.row(Maturity="15/06/2031", Valuta="USD", Segment="Pro3"), extramot.row(Maturity="")]
    listing = extramot.load(rows)
    assert extramot.read(listing)["rows"] == {"ready": 1, "no_maturity": 1}
    done(extramot.act(extramot.staff, listing, "rows/3", is_included=False, maturity="2031-06-15"))
    bond = extramot.admit(listing).get()
    assert (bond.maturity, bond.currency, bond.segment, bond.lot) == (date(2031, 6, 15), "USD", "pro3", 1000)


def maturities(*texts, **options):
    content = "\n".join(["ISIN;Name;Maturity", *(f"{new_isin()};Fictional;{text}" for text in texts)])
    reading = read_instruments(content.encode(), ReadOptions("MOT", **options))
    return [row.maturity for row in reading.rows], [str(problem) for problem in reading.problems]


@pytest.mark.parametrize("text", ["2031-06-15", "15/06/2031", "06/15/2031", "15.6.2031", "15 Jun 2031", "15-GIU-2031"])
def test_a_date_reads_the_same_however_it_is_spelt(text):
    assert maturities(text) == ([date(2031, 6, 15)], [])


@pytest.mark.parametrize("text", ["05/06/2031", "2031-02-30", "15/06/31", "soon"])
def test_a_maturity_is_never_guessed(text):
    days, (problem,) = maturities(text)
    assert (days, problem.startswith(f"Row 2, Maturity: {text}")) == ([], True)


def test_the_order_in_dates_comes_from_the_file_or_its_sender():
    assert maturities("05/06/2031", "15/06/2031")[0][0] == date(2031, 6, 5)
    assert maturities("05/06/2031", date_order=MONTH_FIRST)[0] == [date(2031, 5, 6)]


@pytest.mark.rule("SeDeX 4000")
def test_a_certificate_needs_its_provider(sedex):
    listing = sedex.load([sedex.row()])
    assert sedex.read(listing)["rows"] == {"no_provider": 1}
    done(sedex.act(sedex.staff, listing, "rows/all", liquidity_provider=sedex.provider.firm.pk))
    certificate = sedex.admit(listing).get()
    assert sedex.provider.firm.name in certificate.notices.get().annex[1]
    assert certificate.request_period_ms == 600


@pytest.mark.parametrize(
    ("market", "cells", "day", "error", "words"),
    [
        ("AIM", {"Lot": "5000001"}, date(2026, 3, 2), RuleViolation, "AIM 2028"),
        ("AIM", {}, date(2027, 3, 3), ValidationError, "within a year"),
        ("MOT", {"Maturity": "2026-03-16"}, date(2026, 3, 16), ValidationError, "maturity after"),
        ("EXTRAMOT", {"Maturity": "2026-03-04"}, date(2026, 3, 2), RuleViolation, "no day left to trade"),
    ],
)
def test_terms_under_which_nothing_could_trade_are_refused(venue, market, cells, day, error, words):
    office = Office(market)
    with pytest.raises(error, match=words):
        office.admit(office.load([office.row(**cells)]), first_day=day)
    assert not Instrument.objects.exists()


def test_the_page_sends_only_what_was_changed_and_the_notice_shows_it(venue):
    instrument, client = make_instrument(), signed_in(make_user(Role.SUPERVISION_STAFF))
    drawn = {"name": instrument.name, "lot": "100", "ems": "1000", "tick_band": "D"}
    form = drawn | {f"initial-{name}": value for name, value in drawn.items()} | {"reason": "A calmer market."}
    path = f"/instruments/{instrument.isin}/terms/"
    assert "already its terms" in client.post(path, form).text
    # A colleague changes the lot while this page is open.
    Instrument.objects.update(lot=200)
    assert client.post(path, form | {"dynamic_limit": "7.5"}).status_code == 302
    instrument.refresh_from_db()
    assert (instrument.lot, instrument.dynamic_limit) == (200, Decimal("7.5"))
    assert instrument.notices.latest("pk").annex[1:] == [["Own dynamic limit, in percent", "\N{EN DASH}", "7.50"]]


@pytest.mark.rule("SeDeX 2000.8", "SeDeX Sec.200")
def test_a_buy_back_is_announced_before_its_day(sedex, venue_time):
    certificate = sedex.instrument()
    done(sedex.about(sedex.staff, certificate, "terms", buy_back=True, day="2026-03-04", reason="The issuer asks."))
    assert (certificate.buy_back, certificate.notices.first().annex[1][::2]) == (False, ["Buy-back", "Yes"])
    venue_time.set("2026-03-04T00:01:00")
    run_jobs()
    assert Instrument.objects.get().buy_back
