from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from instruments.importer import read_instruments
from instruments.listing.actions import admit_list, edit_rows, upload_list
from instruments.listing.queries import rows_with_outlook
from instruments.models import Instrument
from portal.accounts.roles import Role
from portal.files.importing import ReadOptions
from portal.files.uploads import TABLES, check_upload
from portal.rulebook.refusal import RuleViolation
from tests.factories import make_instrument, make_member, make_user, new_isin, signed_in


def upload(market, staff, header, *rows):
    lines = [
        f"ISIN;Symbol;Name;Price;{header}",
        *(f"{new_isin()};S{n};Fictional;99,5;{row}" for n, row in enumerate(rows)),
    ]
    return upload_list(check_upload("list.csv", "\n".join(lines).encode(), TABLES), ReadOptions(market), actor=staff)


def outlooks(listing):
    return [row.outlook for row in rows_with_outlook(listing)]


def test_a_bond_needs_its_maturity_and_keeps_its_currency_and_segment(venue):
    staff = make_user(Role.LISTING_STAFF)
    listing = upload("EXTRAMOT", staff, "Scadenza;Valuta;Segment", "15/06/2031;USD;Pro3", ";;")
    assert outlooks(listing) == ["ready", "no_maturity"]
    listing.rows.filter(maturity=None).update(is_included=False)
    admit_list(listing, first_day=date(2026, 3, 2), actor=staff)
    bond = Instrument.objects.get()
    assert (bond.maturity, bond.currency, bond.segment, bond.lot) == (date(2031, 6, 15), "USD", "pro3", 1000)


@pytest.mark.parametrize("text", ["06/15/2031", "2031-02-30", "15/06/31", "soon"])
def test_a_maturity_is_never_guessed(text):
    content = f"ISIN;Symbol;Name;Maturity\n{new_isin()};B;Fictional;{text}\n".encode()
    (problem,) = read_instruments(content, ReadOptions("MOT")).problems
    assert "is not a date" in str(problem)


@pytest.mark.rule("SeDeX 4000")
def test_a_certificate_needs_its_provider(venue):
    staff, provider = make_user(Role.LISTING_STAFF), make_member("SEDEX")
    listing = upload("SEDEX", staff, "Class", "leverage_a")
    assert outlooks(listing) == ["no_provider"]
    edit_rows(listing, {"liquidity_provider": provider}, of_class="", actor=staff)
    notice = admit_list(listing, first_day=date(2026, 3, 2), actor=staff)
    assert provider.name in notice.annex[1]
    assert Instrument.objects.get().request_period_ms == 600


@pytest.mark.parametrize(
    ("terms", "error", "words"),
    [
        ({"lot": 5_000_001}, RuleViolation, "AIM 2028"),
        ({"first_day": date(2027, 3, 3)}, ValidationError, "within a year"),
        ({"market": "MOT", "maturity": date(2026, 3, 2)}, ValidationError, "maturity after"),
        ({"market": "SEDEX"}, RuleViolation, "needs a liquidity provider"),
    ],
)
def test_terms_under_which_nothing_could_trade_are_refused(venue, terms, error, words):
    with pytest.raises(error, match=words):
        make_instrument(**terms)
    assert not Instrument.objects.exists()


def test_the_page_sends_only_what_was_changed_and_the_notice_shows_it(venue):
    instrument, client = make_instrument(), signed_in(make_user(Role.SUPERVISION_STAFF))
    drawn = {"lot": "100", "ems": "1000", "tick_band": "D"}
    form = drawn | {f"initial-{name}": value for name, value in drawn.items()} | {"reason": "A calmer market."}
    path = f"/instruments/{instrument.isin}/terms/"
    assert "already its terms" in client.post(path, form).text
    # A colleague changes the lot while this page is open.
    Instrument.objects.update(lot=200)
    assert client.post(path, form | {"dynamic_limit": "7.5"}).status_code == 302
    instrument.refresh_from_db()
    assert (instrument.lot, instrument.dynamic_limit) == (200, Decimal("7.5"))
    assert instrument.notices.latest("pk").annex[1:] == [["Own dynamic limit, in percent", "\N{EN DASH}", "7.50"]]
