"""SeDeX's extended hours, and the session to which an order is valid."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def extended(at="10:00:00", **terms):
    return Desk(at, "SEDEX", parameters={"extended_hours": {"enabled": True}}, **terms)


def phase_at(desk, at):
    desk.clock(at)
    return desk.state()["phase"]


@pytest.mark.rule("SeDeX 2000.1", "SeDeX 2000.2")
def test_extended_hours_are_off_by_default():
    desk = Desk(market="SEDEX")
    assert refusal(desk.order("b1", 100, "1.00", session="20:30")) == "SeDeX 2000.2"
    assert phase_at(desk, "17:30:00") == "closed"


@pytest.mark.rule("SeDeX 2000.2")
@pytest.mark.parametrize(
    ("terms", "times"),
    [
        ({}, ["09:04:59", "09:05:00", "17:29:59", "17:30:00"]),
        ({"opens": "08:00"}, ["07:59:59", "08:00:00", "17:29:59", "17:30:00"]),
        ({"closes": "20:30"}, ["09:04:59", "09:05:00", "20:29:59", "20:30:00"]),
        ({"opens": "08:00", "closes": "22:00"}, ["07:59:59", "08:00:00", "21:59:59", "22:00:00"]),
    ],
)
def test_each_product_keeps_its_own_hours(terms, times):
    desk = extended("07:30:00", **terms)
    desk.quote("q", "1.00", "1.02")
    assert [phase_at(desk, at) for at in times] == ["call", "continuous", "continuous", "closed"]


@pytest.mark.rule("SeDeX 2000.3", "SeDeX 2000.4")
def test_an_order_ends_with_its_session():
    desk = extended(closes="22:00")
    desk.quote("q", "1.00", "1.02")
    desk.order("b1", 100, "0.99", session="17:30")
    desk.order("s1", 100, type="stop_on_quote", stop_price="0.90", session="17:30")
    desk.order("b2", 100, "0.99", session="20:30")
    desk.order("b3", 100, "0.99", session="22:00")
    for at, ended in [
        ("17:29:59", []),
        ("17:30:00", ["b1", "s1"]),
        ("20:30:00", ["b2"]),
        ("22:00:00", ["q", "q", "b3"]),
    ]:
        assert [event["id"] for event in desk.clock(at) if event["event"] == "cancelled"] == ended


@pytest.mark.rule("SeDeX 2000.5")
def test_a_session_that_has_ended_is_refused():
    [refused] = extended("17:30:00", closes="22:00").order("b1", 100, "1.00", session="17:30")
    assert refused["rule"] == "SeDeX 2000.5"
    assert "20:30, 22:00" in refused["reason"]


@pytest.mark.rule("SeDeX 2000.6")
def test_an_immediate_order_may_name_an_earlier_session():
    desk = extended(closes="22:00", rfe_ms=0)
    desk.quote("q", "1.00", "1.02")
    desk.order("b1", 100, "1.02", validity="ioc", session="17:30")
    assert desk.trades == [("b1", "q", "1.02", 100)]


@pytest.mark.rule("SeDeX 2000.2", "SeDeX 2060", "SeDeX 2100")
def test_evening_contracts_count_in_the_days_prices():
    desk = extended(closes="20:30", rfe_ms=0)
    desk.quote("q", "1.00", "1.02")
    desk.order("s1", 100, session="17:30")
    desk.clock("20:00:00")
    desk.order("b1", 300, session="20:30")
    desk.clock("20:30:00")
    assert (desk.state()["reference_price"], desk.state()["official_price"]) == ("1.02", "1.015")
