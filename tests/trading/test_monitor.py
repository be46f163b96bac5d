"""Presence in the portal. The venue opens at 10:00, so an AIM day has 455 minutes, of which 40% is 182."""

import csv
import io

import pytest

from portal import registry
from portal.accounts.roles import Role
from portal.notifications.models import QueuedMail
from tests.coverage.marks import on_markets
from tests.factories import make_instrument, make_user, signed_in
from tests.instruments.office import done, said
from tests.trading.floor import fields, refusal
from trading.presence.queries import unagreed_strategies
from trading.units import MINUTE_US


@pytest.fixture
def floor(open_floor):
    floor = open_floor()
    floor.appoint(floor.bea, "specialist")
    return floor


def today(trader, *names):
    (row,) = trader.get("presence/days/?day=2026-03-02")["results"]
    return fields(row, *names)


def warnings_to(user):
    registry.jobs["warn_of_lapses"]()
    return list(
        QueuedMail.objects.filter(to=user.email, text__contains="lapsed").order_by("pk").values_list("text", flat=True)
    )


@pytest.mark.rule("AIM Sec.402", "AIM Sec.403")
def test_a_day_from_its_warnings_to_its_reports(floor):
    specialist = make_user(Role.SPECIALIST, firm=floor.bea.firm)
    floor.clock("10:04:59")
    assert warnings_to(specialist) == []
    floor.clock("10:30:00")
    assert ["within 2:32:00" in text for text in warnings_to(specialist)] == [True]
    floor.bea.quote("q", "9.90", "10.10")
    floor.clock("12:00:00")
    assert today(floor.bea, "state", "presence", "slack_us") == ("compliant", "75.00", 152 * MINUTE_US)
    floor.bea.quote("wide", "9.00", "10.10")
    floor.clock("14:16:59")
    assert len(warnings_to(specialist)) == 1
    floor.clock("14:17:00")
    assert "within 0:15:00" in warnings_to(specialist)[1]
    page = signed_in(specialist).get("/monitor/").text
    assert all(words in page for words in ("Spread too wide", "11.52%", "at most 4.50%", "Can miss 0:15:00 more"))
    assert "Restore your quotes" in signed_in(specialist).get("/").text
    floor.clock("2026-03-03T08:30:00")
    floor.bea.quote("next", "9.90", "10.10")
    floor.clock("2026-03-03T19:00:00")
    assert len(warnings_to(specialist)) == 2
    assert today(floor.bea, "met_us", "is_met") == (90 * MINUTE_US, False)
    (month,) = floor.control.rows("/presence/months/?month=2026-03")
    # 90 and 525 minutes of 980, and the auctions' random ends add up to two more.
    assert fields(month, "days", "days_met", "firm") == (2, 1, floor.bea.firm.lei)
    assert "62.69" <= month["presence"] <= "62.80"
    for path, count in (("/presence/", 2), ("/presence/months/", 1)):
        for user, rows in ((specialist, count), (floor.control.user, count), (floor.ada.user, 0)):
            export = signed_in(user).get(path, {"export": "csv"}).content.decode("utf-8-sig")
            assert len(list(csv.DictReader(io.StringIO(export)))) == rows
    assert floor.ada.get("presence/days/")["results"] == floor.ada.get("presence/months/")["results"] == []
    first = floor.bea.get("presence/days/?limit=1")
    assert floor.bea.client.get(first["next"]).json()["results"][0]["day"] == "2026-03-03"


@pytest.mark.rule("AIM-2009 Art.16", "AIM Sec.403")
def test_a_waiver_leaves_time_out_from_its_grant(floor):
    terms = {"market": "AIM", "ends_at": "2026-03-02T12:00:00", "reason": "Our line is down."}
    assert refusal(floor.ada.send("post", "waivers/new/", terms)) == "AIM-2009 Art.16"
    assert "ends_at" in said(floor.bea.send("post", "waivers/new/", terms | {"ends_at": "2026-03-02T09:00:00"}))
    case = done(floor.bea.send("post", "waivers/new/", terms))
    floor.clock("10:10:00")
    done(floor.control.step(case, "grant"))
    floor.clock("10:10:00")
    assert today(floor.bea, "state") == ("waived",)
    floor.clock("12:05:00")
    assert today(floor.bea, "state", "missed_us") == ("no_quote", 15 * MINUTE_US)
    assert floor.bea.firm.name not in signed_in(floor.ada.user).get("/announcements/").text
    assert "No obligations" in signed_in(floor.bea.user).get(case["url"]).text


@pytest.mark.rule("AIM 4001")
def test_quotes_in_bulk_from_the_monitor_and_over_rest(floor):
    second, browser = make_instrument(), signed_in(floor.bea.user)
    floor.appoint(floor.bea, "market_maker", second)
    floor.bea.order("order", "buy", 100, "9")

    def quotes():
        return sorted(fields(each, "isin", "price", "open_qty") for each in floor.bea.get("quotes/")["results"])

    def of(isin, bid, ask):
        return sorted([(isin, bid, 200), (isin, ask, 200)])

    browser.post("/monitor/quote/", {"client_id": "all", "spread_share": 80, "size_times": 2})
    first = floor.instrument.isin
    assert quotes() == sorted(of(first, "9.82", "10.18") + of(second.isin, "9.82", "10.18"))
    browser.post("/monitor/move/", {"client_id": "move", "ticks": 2})
    browser.post(f"/monitor/{first}/move/", {"ticks": -1})
    browser.post(f"/monitor/{second.isin}/pull/")
    # Below 10 the tick is 0.005.
    assert quotes() == of(first, "9.825", "10.19")
    assert browser.get("/monitor/").context["lines"][0].presence.instrument == second
    browser.post("/monitor/pull/")
    assert (quotes(), floor.bea.find("order")["status"]) == ([], "open")
    good = {"client_id": "m1", "isin": first, "bid": "9.90", "bid_qty": 200, "ask": "10.10", "ask_qty": 200}
    body = {"quotes": [good | {"client_id": "m0", "isin": second.isin, "ask": "9.80"}, good]}
    results = floor.bea.send("post", "quotes/mass/", body).json()["results"]
    assert [each["rule"] for each in results] == ["AIM 4001", None]
    assert floor.bea.send("post", "quotes/mass/", body).json()["results"] == results
    assert quotes() == of(first, "9.90", "10.10")
    for bad in ([], [good] * 201, [good | {"typo": 1}], [None]):
        assert floor.bea.send("post", "quotes/mass/", {"quotes": bad}).status_code == 400


@on_markets(AIM="1400.6", EXTRAMOT="1400.5")
def test_quoting_half_the_hours_on_half_a_months_days_needs_an_agreement(open_floor, market):
    floor, quote = open_floor(market), ("9.90", "10.10") if market == "AIM" else ("99.50", "100.50", 25_000)
    floor.appoint(floor.bea, "specialist")
    # The month before 2 April has 23 trading days, so it takes 12.
    days = [day for day in range(3, 19) if day % 7 not in (0, 1)]
    for day in days:
        floor.clock(f"2026-03-{day:02}T13:00:00")
        floor.ada.quote(f"q{day}", *quote)
        floor.bea.quote(f"q{day}", *quote)
    floor.clock("2026-03-19T13:20:00")
    floor.ada.quote("late", *quote)
    floor.clock("2026-04-02T10:00:00")
    assert [(row["firm_id"], row["days"], row["open_days"]) for row in unagreed_strategies()] == [
        (floor.ada.firm.pk, 12, 23)
    ]
    assert "Market making with no agreement: 1" in signed_in(floor.control.user).get("/").text
    assert floor.ada.firm.name in signed_in(floor.control.user).get("/presence/strategies/").text
    floor.clock("2026-04-09T10:00:00")
    assert unagreed_strategies() == []
