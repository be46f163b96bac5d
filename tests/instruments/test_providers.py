"""Appointments to quote, and their end. Today is Monday 2 March 2026."""

import pytest
from django.test import Client

from instruments.providers.due import follow_due_dates
from instruments.providers.queries import losing_their_provider
from portal.notifications.models import Notification
from portal.outbox.models import OutboxEvent
from tests.coverage.marks import mark_of
from tests.factories import add_liquidity_code, make_member, signed_in
from tests.instruments.office import Office, done, said
from tests.membership.desk import Desk
from tests.trading.floor import fields, refusal


def quoter(market):
    desk = Desk(make_member(market))
    add_liquidity_code(desk.firm, market)
    return desk


def ask(desk, instrument, role, **more):
    return desk.post("/providers/new/", **{"instruments": instrument.isin, "role": role, "undertakes": True} | more)


def told_to_the_engine():
    terms = OutboxEvent.objects.filter(kind="InstrumentTermsChanged").latest("pk").payload["terms"]
    return [(each["firm"], each["role"]) for each in terms.get("undertakings", [])]


def on(venue_time, day):
    venue_time.set(f"{day}T00:01:00")
    follow_due_dates()


@pytest.mark.rule("AIM 4000", "AIM 4002", "AIM-2009 Art.16")
def test_a_specialist_is_appointed_with_the_issuers_consent_and_ceases_on_the_day_set(aim, venue_time):
    share, firm = aim.instrument(), quoter("AIM")
    assert refusal(ask(Desk(make_member("AIM")), share, "specialist")).startswith("AIM 1")
    case = done(ask(firm, share, "specialist"))
    assert aim.staff.step(case, "appoint").status_code == 400
    assert firm.step(case, "agree").status_code == 403
    done(aim.issuer.step(case, "agree"))
    done(aim.staff.step(case, "appoint"))
    assert "stands" in said(ask(firm, share, "market_maker"))
    on(venue_time, "2026-03-03")
    assert told_to_the_engine() == [(firm.firm.pk, "specialist")]
    notice = done(firm.post("/providers/cease/", instruments=share.isin, role="specialist", day="2026-03-10"))
    assert aim.staff.get(f"/cases/{notice['case']}/")["deadline"] == "2026-04-02"
    assert list(losing_their_provider()) == [share]
    assert Notification.objects.filter(user=aim.staff.user, url="/providers/losing/").exists()
    assert share.symbol in signed_in(aim.staff.user).get("/providers/losing/").text
    assert share.symbol in signed_in(aim.issuer.user).get(notice["url"]).text
    assert refusal(aim.staff.post(f"/cases/{notice['case']}/cessation/", day="2026-04-02")) == "AIM-2009 Art.16"
    done(aim.staff.post(f"/cases/{notice['case']}/cessation/", day="2026-04-07"))
    on(venue_time, "2026-04-06")
    assert told_to_the_engine() == [(firm.firm.pk, "specialist")]
    on(venue_time, "2026-04-07")
    assert (told_to_the_engine(), list(losing_their_provider())) == ([], [share])


@pytest.mark.rule("AIM 4020", "AIM 4022")
def test_a_market_making_agreement_needs_no_issuer_and_is_on_the_public_list(aim):
    share, firm = aim.instrument(), quoter("AIM")
    assert "undertakes" in said(ask(firm, share, "market_maker", undertakes=False))
    done(aim.staff.step(done(ask(firm, share, "market_maker", asks_relief=True)), "appoint"))
    assert firm.firm.name in Client().get("/providers/", {"role": "market_maker"}).text
    assert [row["role"] for row in Client().get("/api/v1/providers/").json()["results"]] == ["market_maker"]


@pytest.mark.rule("ExtraMOT 4004")
def test_a_bid_specialist_gives_reasons_except_on_two_routes(extramot):
    firm = quoter("EXTRAMOT")
    assert refusal(ask(firm, extramot.instrument(), "bid_specialist")) == "ExtraMOT 4004"
    done(ask(firm, extramot.instrument(), "bid_specialist", note="The issue is closely held."))
    done(ask(firm, extramot.instrument(route="supervised_issuer"), "bid_specialist"))


@pytest.mark.rule("SeDeX 4001", "SeDeX 4020")
def test_an_issuer_names_a_secondary_provider_and_a_new_provider_replaces_the_old(sedex, venue_time):
    certificate, second, successor = sedex.instrument(), quoter("SEDEX"), quoter("SEDEX")
    named = {"instruments": certificate.isin}
    assert "role" in said(sedex.issuer.post("/providers/new/", firm=second.firm.lei, role="market_maker", **named))
    for desk, role in ((second, "secondary_provider"), (successor, "liquidity_provider")):
        case = done(sedex.issuer.post("/providers/new/", firm=desk.firm.lei, role=role, **named))
        done(desk.step(case, "agree"))
        done(sedex.staff.step(case, "appoint"))
    assert not losing_their_provider().exists()
    on(venue_time, "2026-03-03")
    certificate.refresh_from_db()
    assert certificate.liquidity_provider == successor.firm
    assert told_to_the_engine() == [(second.firm.pk, "secondary_provider"), (successor.firm.pk, "liquidity_provider")]


@pytest.mark.parametrize(
    ("market", "role", "article"),
    [
        pytest.param("AIM", "specialist", "AIM 4002", marks=pytest.mark.rule("AIM 4003")),
        pytest.param("AIM", "market_maker", "AIM 4023", marks=pytest.mark.rule("AIM 4023")),
        pytest.param("EXTRAMOT", "specialist", "ExtraMOT 4006", marks=mark_of("ExtraMOT 4000 4001 4006")),
        pytest.param("EXTRAMOT", "market_maker", "ExtraMOT 4023", marks=mark_of("ExtraMOT 4020 4022 4023")),
        pytest.param("SEDEX", "secondary_provider", "SeDeX 4002", marks=pytest.mark.rule("SeDeX 4002")),
    ],
)
def test_each_role_is_on_the_public_list_until_the_end_that_the_venue_sets(venue, venue_time, market, role, article):
    office, firm = Office(market), quoter(market)
    instrument = office.instrument()
    case = done(ask(firm, instrument, role))
    needs_issuer = role == "secondary_provider" or (market, role) == ("AIM", "specialist")
    if needs_issuer:
        done(office.issuer.step(case, "agree"))
    done(office.staff.step(case, "appoint"))
    on(venue_time, "2026-03-03")
    assert firm.firm.name in Client().get("/providers/", {"role": role}).text
    giver, named = (office.issuer, {"firm": firm.firm.lei}) if needs_issuer else (firm, {})
    notice = done(giver.post("/providers/cease/", instruments=instrument.isin, role=role, day="2026-04-07", **named))
    assert fields(office.staff.get(f"/cases/{notice['case']}/"), "deadline", "deadline_rule") == ("2026-04-02", article)
    done(office.staff.post(f"/cases/{notice['case']}/cessation/", day="2026-04-07"))
    on(venue_time, "2026-04-07")
    assert firm.firm.name not in Client().get("/providers/", {"role": role}).text
