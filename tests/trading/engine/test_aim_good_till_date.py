import pytest

from tests.trading.engine.desk import Desk, refusal

pytestmark = pytest.mark.rule("AIM Sec.202.1")


@pytest.mark.rule("AIM 2037")
@pytest.mark.parametrize(
    ("entered", "expires", "last_day"),
    [
        ("2026-03-02", "2026-03-02", "2026-03-02"),
        ("2026-03-05", "2026-03-07", "2026-03-06"),  # A Saturday
        ("2026-03-06", "2026-03-08", "2026-03-06"),  # A Sunday
        ("2026-03-06", "2026-03-09", "2026-03-09"),
        ("2026-03-27", "2026-03-30", "2026-03-30"),  # The clocks go forward
        ("2026-04-01", "2026-04-06", "2026-04-02"),  # Easter Monday
        ("2026-04-02", "2026-04-07", "2026-04-07"),
    ],
)
def test_an_order_ends_at_the_last_close_on_or_before_its_date(entered, expires, last_day):
    desk = Desk(f"{entered}T10:00:00")
    desk.order("b1", 100, "10.00", validity="gtd", expires=expires)
    ends = [(e["cause"], e["at"]) for e in desk.clock(f"{expires}T23:59:59") if e["event"] == "cancelled"]
    assert ends == [("expired", f"{last_day}T17:35:00")]


@pytest.mark.parametrize("expires", [None, "2026-03-01", "2026-04-02", "0001-01-01", "9999-12-31"])
def test_a_refusal_gives_the_dates_that_would_do(expires):
    (event,) = Desk().order("b1", 100, "10.00", validity="gtd", expires=expires)
    assert event["rule"] == "AIM Sec.202.1"
    assert "from 2026-03-02 to 2026-04-01" in event["reason"]


def test_a_day_order_takes_no_date():
    assert refusal(Desk().order("b1", 100, "10.00", expires="2026-03-03")) == "AIM Sec.202.1"


@pytest.mark.rule("AIM 2037", "AIM 2012")
def test_an_order_is_untouchable_over_the_weekend_and_first_in_line_on_monday():
    desk = Desk("2026-03-06T10:00:00")
    desk.order("b1", 300, "9.90", validity="gtd", expires="2026-03-09")
    desk.play(op="modify", id="b1", price="10.00")
    desk.order("s1", 100, "10.00")
    desk.clock("2026-03-07T10:00:00")
    assert refusal(desk.play(op="cancel", id="b1")) == refusal(desk.play(op="modify", id="b1", qty=100)) == "AIM 2012"
    desk.clock("2026-03-09T08:00:00")
    assert refusal(desk.order("b1", 100, "10.00")) == "AIM 2020"
    desk.order("b2", 100, "10.00")
    assert desk.state()["bids"] == [["b1", "10.00", 200], ["b2", "10.00", 100]]


@pytest.mark.rule("AIM 2027")
def test_a_new_lot_overnight_cancels_every_order_that_was_carried():
    desk, gtd = Desk(), {"validity": "gtd", "expires": "2026-03-09"}
    desk.order("b1", 1000, "10.00", **gtd)
    desk.order("s1", 1000, type="stop", stop_price="9.00", **gtd)
    desk.clock("20:00:00")
    desk.play(op="terms", symbol="X", lot=100, ems=2000)
    assert desk.cancelled == {}
    desk.play(op="terms", symbol="X", lot=50)
    assert desk.cancelled == dict.fromkeys(["b1", "s1"], (1000, "terms_changed"))
