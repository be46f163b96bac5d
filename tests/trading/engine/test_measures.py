"""Market control's measures. The share's reference price is 10, and its limits are 50%, 10% and 5%."""

import random

import pytest

from tests.trading.engine.desk import Desk, refusal
from trading.engine import snapshot
from trading.engine.commands import Tick
from trading.engine.measures import (
    AuthoriseTrade,
    CallAuction,
    CloseEarly,
    Delay,
    Halt,
    Relief,
    RemoveOrder,
    Resume,
    SetLimits,
    SetPrices,
)
from trading.units import MINUTE_US, to_units

pytestmark = pytest.mark.rule("AIM 6010")


def test_a_delayed_opening_takes_its_time_from_continuous_trading():
    desk = Desk("08:30:00")
    desk.trade(100, "10.00")
    desk.intervene(Delay(20 * MINUTE_US, "continuous"))
    assert (desk.phase_at("09:19:59"), desk.trades) == ("opening_auction", [])
    assert (desk.phase_at("09:20:00"), len(desk.trades)) == ("continuous", 1)
    assert desk.phase_at("17:30:00") == "closing_auction"


@pytest.mark.rule("AIM Sec.660")
def test_a_prolonged_session_closes_later_and_only_that_day():
    desk = Desk()
    desk.intervene(Delay(30 * MINUTE_US), named=False)
    times = ("17:59:59", "18:00:00", "18:04:59", "18:05:00", "2026-03-03T17:30:00")
    assert list(map(desk.phase_at, times)) == [
        "continuous",
        "closing_auction",
        "closing_auction",
        "closed",
        "closing_auction",
    ]
    ended = [event["at"] for event in desk.events if event["event"] == "day_ended" and event["market"] == "AIM"]
    assert ended[0] >= "2026-03-02T18:05"


def test_a_called_auction_collects_orders_and_can_be_prolonged():
    desk = Desk()
    desk.intervene(CallAuction(10 * MINUTE_US))
    desk.trade(100, "10.10")
    desk.intervene(Delay(5 * MINUTE_US))
    assert (desk.phase_at("10:14:59"), desk.trades) == ("volatility_auction", [])
    assert (desk.phase_at("10:15:00"), desk.trades[0][2:]) == ("continuous", ("10.10", 100))


def test_wider_limits_last_for_the_day():
    desk = Desk()
    desk.intervene(SetLimits(static_bp=2000, dynamic_bp=1500))
    desk.trade(100, "11.50")
    assert (desk.state()["phase"], len(desk.trades)) == ("continuous", 1)
    desk.clock("2026-03-03T10:00:00")
    desk.trade(100, "12.50")
    assert desk.state()["phase"] == "volatility_auction"


def test_limits_are_measured_from_new_prices():
    desk = Desk()
    assert refusal(desk.order("b0", 100, "16.00")) == "AIM 2029"
    desk.intervene(SetPrices(to_units(16), to_units(16)))
    desk.trade(100, "16.00")
    assert (desk.state()["phase"], len(desk.trades)) == ("continuous", 1)


@pytest.mark.rule("AIM Sec.660")
def test_an_early_close_expires_day_orders_and_the_next_day_opens():
    desk = Desk()
    desk.order("b1", 100, "9.90")
    desk.intervene(CloseEarly())
    assert (desk.cancelled, desk.phase_at("17:31:00")) == ({"b1": (100, "expired")}, "closed")
    assert desk.phase_at("2026-03-03T08:00:00") == "opening_auction"


@pytest.mark.rule("AIM Sec.660")
@pytest.mark.parametrize(
    ("method", "phase", "refused_under", "trades"),
    [
        ("cancel_only", "cancel_only", "AIM Sec.660.5", 0),
        ("auction", "volatility_auction", None, 0),
        ("continuous", "continuous", None, 1),
    ],
)
def test_the_three_ways_to_restart(method, phase, refused_under, trades):
    desk = Desk()
    desk.order("s1", 100, "10.00")
    desk.order("s2", 100, "10.10")
    desk.intervene(Halt())
    desk.intervene(Resume(method, 5 * MINUTE_US))
    assert desk.state()["phase"] == phase
    assert (refusal(desk.order("b1", 100, "10.00")), len(desk.trades)) == (refused_under, trades)
    assert refusal(desk.play(op="cancel", id="s2")) is None
    assert desk.phase_at("10:05:00") == "continuous"


def test_a_markets_restart_leaves_a_suspended_instrument_and_another_class_alone():
    desk = Desk()
    desk.intervene(Halt(), named=False, instrument_class="warrant")
    assert desk.state()["phase"] == "continuous"
    desk.intervene(Halt())
    desk.intervene(Halt(), named=False)
    desk.intervene(Resume("continuous"), named=False)
    assert desk.phase_at("2026-03-03T10:00:00") == "suspended"


@pytest.mark.rule("AIM 6013")
def test_the_venue_removes_one_order():
    desk = Desk()
    desk.order("b1", 100, "9.90")
    desk.order("b2", 100, "9.90")
    desk.intervene(RemoveOrder("b1"))
    assert desk.cancelled == {"b1": (100, "removed")}


@pytest.mark.rule("AIM Sec.150")
def test_an_authorised_trade_is_made_once_and_on_its_terms():
    desk = Desk()
    desk.intervene(Halt())
    desk.intervene(AuthoriseTrade("C", "D", 500, to_units(8)))
    terms = {"op": "cross", "symbol": "X", "buyer": "C", "seller": "D", "qty": 500, "price": "8.00"}
    assert refusal(desk.play(id="x1", **terms | {"qty": 600}))
    assert refusal(desk.play(id="x2", **terms)) is None
    assert refusal(desk.play(id="x3", **terms))
    assert (len(desk.trades), desk.state()["phase"]) == (1, "suspended")


def any_measure(chance, now_us):
    length = chance.randint(1, 90) * MINUTE_US
    return chance.choice(
        [
            Delay(length, chance.choice(["", "continuous", "closing_auction", "closed"])),
            CallAuction(length),
            SetLimits(static_bp=chance.randint(1, 900)),
            Halt(),
            *(Resume(method, length) for method in ("cancel_only", "auction", "continuous")),
            Relief("stressed", now_us, now_us + length),
            *([CloseEarly()] if chance.random() < 0.2 else []),
        ]
    )


@pytest.mark.parametrize("market", ["AIM", "EXTRAMOT", "SEDEX"])
@pytest.mark.parametrize("seed", range(8))
def test_after_any_measures_no_open_book_is_crossed_the_day_ends_and_a_snapshot_goes_on_alike(market, seed):
    chance, desk = random.Random(seed), Desk("07:10:00", market, seed=seed)
    price, step, lot = {"AIM": (1000, 8, 100), "EXTRAMOT": (10_000, 20, 1000), "SEDEX": (101, 1, 1)}[market]
    desk.play(op="obligation", member="LP", symbol="X", role="market_maker")
    for number, minute in enumerate(sorted(chance.sample(range(450, 1100), 60))):
        desk.clock(f"{minute // 60:02}:{minute % 60:02}:00")
        cents = price + step * chance.randint(-8, 8)
        if number % 3:
            desk.order(f"{chance.choice('bs')}{number}", lot, f"{cents // 100}.{cents % 100:02}")
        else:
            desk.intervene(any_measure(chance, desk.engine.now_us), named=chance.random() < 0.5)
        book = desk.engine.books["X"]
        assert not (book.status.phase == "continuous" and book.is_crossed())
    copy, midnight = (
        snapshot.load(snapshot.dump(desk.engine)),
        desk.engine.now_us // (1440 * MINUTE_US) * 1440 * MINUTE_US + 1379 * MINUTE_US,
    )
    assert copy.run(midnight, Tick()) == desk.engine.run(midnight, Tick())
    assert (desk.engine.books["X"].is_closed, desk.engine.sessions[market].has_ended) == (True, True)
