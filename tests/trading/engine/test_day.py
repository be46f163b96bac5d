import pytest

from tests.trading.engine.desk import Desk, refusal


@pytest.mark.rule("AIM 2012")
@pytest.mark.parametrize(
    ("at", "is_open"),
    [
        ("2026-03-02T07:59:59", False),
        ("2026-03-02T09:00:00", True),
        ("2026-03-02T17:29:59", True),
        ("2026-03-02T17:36:00", False),
        ("2026-03-07T12:00:00", False),  # Saturday
        ("2026-04-03T12:00:00", False),  # Good Friday
        ("2026-03-30T05:59:59Z", False),  # The first Monday of summer time
        ("2026-03-30T07:00:00Z", True),
    ],
)
def test_market_hours(at, is_open):
    assert refusal(Desk(at).order("b1", 100, "10.00")) == (None if is_open else "AIM 2012")


def test_day_orders_expire_at_the_close():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    expiry = {"event": "cancelled", "id": "b1", "qty": 100, "cause": "expired", "at": "2026-03-02T17:35:00"}
    assert expiry in desk.clock("18:00:00")
    assert desk.state()["bids"] == []


@pytest.mark.rule("AIM 2060", "AIM 2070", "AIM 2080", "AIM 2081")
def test_the_close_sets_the_prices_that_the_next_day_starts_from():
    desk = Desk()
    desk.trade(300, "10.00")
    desk.clock("17:20:00")
    desk.trade(100, "10.10")
    desk.trade(200, "10.20")
    desk.clock("18:00:00")
    # 3,050 over 300 in the last ten minutes, and 6,050 over 600 in the day.
    state = desk.state()
    assert (state["reference_price"], state["official_price"], state["static_price"]) == ("10.1667", "10.0833", "10.00")
    desk.clock("2026-03-03T09:30:00")
    state = desk.state()
    assert (state["static_price"], state["dynamic_price"]) == ("10.1667", "10.1667")


@pytest.mark.rule("AIM 2060")
def test_the_reference_price_falls_back_to_the_last_contract_and_then_stays():
    desk = Desk("17:19:59")
    desk.trade(100, "10.10")
    desk.trade(100, "10.30")
    desk.clock("2026-03-04T18:00:00")
    state = desk.state()
    assert (state["reference_price"], state["official_price"]) == ("10.30", None)


@pytest.mark.rule("AIM 5010")
@pytest.mark.parametrize(
    ("kind", "day", "settles"),
    [
        ("share", "2026-03-02", "2026-03-05"),
        ("share", "2026-12-22", "2026-12-29"),
        ("right", "2026-04-02", "2026-04-09"),
    ],
)
def test_a_trade_carries_its_settlement_date(kind, day, settles):
    desk = Desk(f"{day}T10:00:00", **{"class": kind})
    desk.trade(100, "10.00")
    assert [event["settlement_date"] for event in desk.events if event["event"] == "trade"] == [settles]
