"""Technical information and its notice periods. Today is Monday 2 March 2026."""

from datetime import date
from decimal import Decimal

import pytest

from instruments.coupons.income import Income
from portal.notifications.models import Notification
from tests.coverage.marks import on_markets
from tests.factories import make_instrument, signed_in
from tests.instruments.office import Office, done, run_jobs, said
from tests.membership.desk import problems
from tests.trading.floor import refusal

COUPON = {"ends": "2026-09-04", "paid_on": "2026-09-04", "rate": "2.1"}


def file(office, instrument, kind, **answers):
    done(office.about(office.issuer, instrument, f"filings/{kind}", **answers))
    return office.issuer.rows("/filings/", "rule", "due_on", "days_late")[0]


def events(office, instrument):
    return office.issuer.rows(f"/events/?isin={instrument.isin}", "kind", "day")


def overdue(office):
    return office.staff.rows("/filings/overdue/", "kind", "due_on", "rule")


@pytest.mark.rule("ExtraMOT Sec.30", "ExtraMOT 320", "ExtraMOT Sec.60")
@pytest.mark.parametrize(
    ("kind", "answers", "expected"),
    [
        ("coupon", COUPON | {"starts": "2026-03-04"}, ("ExtraMOT Sec.30.1", "2026-03-02", 0)),
        ("coupon", COUPON | {"starts": "2026-03-03"}, ("ExtraMOT Sec.30.1", "2026-02-27", 3)),
        # Paid on a Friday, it is recorded on the Thursday and trades ex on the Wednesday.
        ("coupon", COUPON | {"starts": "2026-03-04", "is_cum": True}, ("ExtraMOT Sec.30.2", "2026-09-01", 0)),
        ("partial_redemption", {"day": "2026-03-05", "outstanding": 10**6}, ("ExtraMOT Sec.30.3", "2026-03-02", 0)),
        ("early_redemption", {"day": "2026-04-08"}, ("ExtraMOT Sec.30.4", "2026-04-01", 0)),
    ],
)
def test_a_bonds_notice_periods(extramot, kind, answers, expected):
    bond = extramot.instrument()
    assert file(extramot, bond, kind, **answers) == expected
    assert bond.notices.first().rule == expected[0]
    assert extramot.staff.user.notifications.filter(text__contains="late").count() == bool(expected[2])


@pytest.mark.rule("SeDeX 243", "SeDeX 313")
@pytest.mark.parametrize(
    ("record_date", "ex_date", "due_on"),
    [
        ("2026-03-11", "2026-03-10", "2026-03-09"),
        ("2026-04-07", "2026-04-02", "2026-04-01"),
        # The settlement day before is 24 December, when the market is closed.
        ("2026-12-28", "2026-12-28", "2026-12-23"),
    ],
)
def test_the_ex_date_follows_from_the_record_date(sedex, record_date, ex_date, due_on):
    certificate, amount = sedex.instrument(), {"amount": "0.5", "record_date": record_date, "paid_on": "2026-12-30"}
    assert file(sedex, certificate, "periodic_amount", **amount) == ("SeDeX 313.4", due_on, 0)
    assert events(sedex, certificate) == [("ex_date", ex_date), ("payment", "2026-12-30")]


@pytest.mark.rule("SeDeX 230")
def test_a_conditional_amount_leaves_one_day_to_trade_with_it(sedex):
    certificate, amount = sedex.instrument(), {"amount": "1", "record_date": "2026-03-12", "paid_on": "2026-03-13"}
    late = sedex.about(sedex.issuer, certificate, "filings/periodic_amount", valued_on="2026-03-10", **amount)
    assert refusal(late) == "SeDeX 230.4"
    file(sedex, certificate, "periodic_amount", valued_on="2026-03-09", **amount)


@pytest.mark.rule("SeDeX Sec.10")
def test_an_adjustment_applies_on_its_day_and_a_correction_takes_its_place(sedex, venue_time):
    certificate, change = sedex.instrument(strike=20), {"day": "2026-03-05", "cause": "A split."}
    assert file(sedex, certificate, "adjustment", strike="1", **change) == ("SeDeX Sec.10.3", "2026-03-03", 0)
    assert file(sedex, certificate, "adjustment", strike="10", is_known_late=True, **change)[1] == "2026-03-04"
    strikes = []
    for day in ("2026-03-04", "2026-03-05"):
        venue_time.set(f"{day}T00:01:00")
        run_jobs()
        strikes.append(sedex.issuer.get(f"/instruments/{certificate.isin}/")["strike"])
    assert (list(map(Decimal, strikes)), len(events(sedex, certificate))) == ([20, 10], 1)


@pytest.mark.rule("ExtraMOT 345")
def test_only_a_securitisation_has_a_pool_factor(extramot):
    plain, backed = extramot.instrument(), extramot.instrument(labels=["securitised"])
    factor = {"day": "2026-03-02", "pool_factor": "0.8123456789"}
    assert extramot.about(extramot.issuer, plain, "filings/pool_factor", **factor).status_code == 404
    assert file(extramot, backed, "pool_factor", **factor) == ("ExtraMOT 345", "2026-03-02", 0)
    run_jobs()
    assert extramot.issuer.get(f"/instruments/{backed.isin}/")["pool_factor"] == "0.8123456789"


@pytest.mark.rule("ExtraMOT 350")
def test_a_green_bond_reports_each_year_until_its_proceeds_are_allocated(extramot, venue_time):
    bond, report = extramot.instrument(labels=["green"]), {"url": "https://issuer.example/green.pdf"}

    def owed(day):
        venue_time.set(f"{day}T10:00:00")
        return [
            each
            for each in Office("EXTRAMOT").staff.rows("/filings/overdue/", "kind", "due_on")
            if each[0] == "green_report"
        ]

    assert (owed("2027-03-02"), owed("2027-03-04")) == ([], [("green_report", "2027-03-02")])
    assert file(extramot, bond, "green_report", allocated="60", **report) == ("ExtraMOT 350", "2027-03-02", 2)
    assert len(owed("2028-03-10")) == 1
    file(extramot, bond, "green_report", allocated="100", **report)
    assert owed("2029-06-01") == []


@on_markets(SEDEX="311.1", EXTRAMOT="330.1")
def test_annual_accounts_are_due_six_months_after_the_year_and_then_reach_staffs_queue(venue, venue_time, market):
    office = Office(market)
    office.instrument()
    venue_time.set("2026-06-30T10:00:00")
    assert overdue(office) == []
    venue_time.set("2026-07-01T10:00:00")
    assert overdue(office) == [
        ("annual_accounts", "2026-06-30", {"SEDEX": "SeDeX 311.1", "EXTRAMOT": "ExtraMOT 330.1"}[market])
    ]
    assert "Overdue filings: 1" in signed_in(office.staff.user).get("/").text
    accounts = {"year_end": "2025-12-31", "opinion": "clean", "url": "https://issuer.example/2025.pdf"}
    said = done(office.issuer.post(f"/issuers/{office.issuer.firm.pk}/filings/annual_accounts/", **accounts))
    assert ("recorded as late" in said["message"], overdue(office)) == (True, [])


@pytest.mark.rule("ExtraMOT 330.2")
def test_a_rating_shows_on_the_public_page_once(extramot, client):
    bond, rating = extramot.instrument(), {"agency": "An Agency", "rating": "BB+", "day": "2026-03-02"}
    file(extramot, bond, "rating", **rating)
    assert "already been filed" in extramot.about(extramot.issuer, bond, "filings/rating", **rating).json()["reason"]
    assert "BB+" in client.get(bond.get_absolute_url()).text


def test_nobody_files_for_anothers_instrument_or_files_nonsense(extramot):
    others, own = make_instrument(market="EXTRAMOT"), extramot.instrument(outstanding=1000)
    assert extramot.about(extramot.issuer, others, "filings/early_redemption", day="2027-01-04").status_code == 404
    for kind, answers, field in [
        ("early_redemption", {"day": date(2031, 6, 15).isoformat()}, "day"),
        ("partial_redemption", {"day": "2026-04-01", "outstanding": 1000}, "outstanding"),
        ("coupon", COUPON | {"starts": "2026-09-04"}, "ends"),
    ]:
        assert list(problems(extramot.about(extramot.issuer, own, f"filings/{kind}", **answers))) == [field]
    assert not own.filings.exists()


@on_markets(SEDEX="310.1 310.4 312", EXTRAMOT="340 Sec.30.5 Sec.60.2")
def test_an_announcement_is_published_at_once_under_its_own_article(venue, client, market):
    office = Office(market)
    instrument, news = office.instrument(), {"headline": "A merger", "text": "The board has agreed to it."}
    rules = [file(office, instrument, "announcement", **news, is_inside=each)[0] for each in (False, True)]
    assert (
        rules == {"SEDEX": ["SeDeX 312", "SeDeX 310.4"], "EXTRAMOT": ["ExtraMOT Sec.30.5", "ExtraMOT Sec.60.2"]}[market]
    )
    assert "The board has agreed to it." in client.get(instrument.notices.first().get_absolute_url()).text


@pytest.mark.rule("SeDeX 313.6")
def test_only_the_settlement_amount_is_filed_after_the_delisting_and_it_can_be_zero(sedex, venue_time):
    certificate, open_ended = sedex.instrument(maturity=date(2026, 3, 6)), sedex.instrument()
    assert "no maturity" in said(sedex.about(sedex.issuer, open_ended, "filings/settlement_amount", amount="1"))
    venue_time.set("2026-03-05T10:00:00")
    run_jobs()
    page = signed_in(sedex.issuer.user).get(certificate.get_absolute_url()).text
    assert ("Delisted" in page, "filings/settlement_amount" in page, "filings/rating" in page) == (True, True, False)
    assert sedex.about(sedex.issuer, certificate, "filings/announcement", headline="A", text="B").status_code == 404
    assert file(sedex, certificate, "settlement_amount", amount="0")[0] == "SeDeX 313.6"
    assert (certificate.status, Income.of(certificate).redemption_price()) == ("delisted", 0)


@pytest.mark.rule("ExtraMOT 200.1", "ExtraMOT 350")
def test_staff_give_a_label_on_a_certificate_and_take_it_away(extramot, client):
    bond, why = extramot.instrument(labels=["securitised", "green"]), {"reason": "No report came."}

    def label(*labels, **more):
        return extramot.about(extramot.staff, bond, "labels", labels=list(labels), **why | more)

    assert "Nothing was changed" in said(label("green"))
    assert refusal(label("green", "social")) == "ExtraMOT 350"
    done(label("social", certifier="An Expert"))
    assert bond.labels == ["securitised", "social"]
    assert all(words in bond.notices.first().body for words in ("by An Expert", "no longer shown as: Green bond"))
    assert [bond.isin in client.get("/instruments/", {"only": each}).text for each in ("green", "social")] == [
        False,
        True,
    ]
    done(label())
    assert bond.labels == ["securitised"]
    assert "no green" in said(extramot.about(extramot.staff, make_instrument(), "labels", labels=["green"], **why))


@pytest.mark.rule("SeDeX 310.5")
def test_a_warning_of_coming_news_reaches_staff_alone(sedex):
    certificate, warning = sedex.instrument(), {"at": "2026-03-02T11:00:00", "phone": "02 1234567"}
    past = warning | {"at": "2026-03-02T09:59:00"}
    assert list(problems(sedex.about(sedex.issuer, certificate, "forewarning", **past))) == ["at"]
    assert sedex.about(sedex.provider, certificate, "forewarning", **warning).status_code == 404
    done(sedex.about(sedex.issuer, certificate, "forewarning", **warning))
    (told,) = Notification.objects.filter(text__contains="inside information may be published from 2 Mar 2026, 11:00")
    assert (told.user, certificate.notices.count()) == (sedex.staff.user, 1)
