"""With a seed, an auction ends at a random moment, and only once its price and volume have held still."""

from datetime import datetime, timedelta

import pytest

from tests.trading.engine.desk import Desk, refusal

SEEDS = range(12)
SECOND = timedelta(seconds=1)


def moment(time):
    return datetime.fromisoformat(f"2026-03-02T{time}")


def times(desk, event, **fields):
    wanted = ({"event": event} | fields).items()
    return [datetime.fromisoformat(each["at"]) for each in desk.events if wanted <= each.items()]


def crossed(kind, seed):
    """An auction that would trade 1,000 at 10.00, with buyers left over, and the start of its last minute."""
    at, due = {
        "opening": ("08:30:00", "09:00:00"),
        "volatility": ("10:00:00", "10:05:00"),
        "closing": ("17:31:00", "17:35:00"),
        "professional": ("12:00:00", "17:35:00"),
    }[kind]
    desk = Desk(at, seed=seed, segment=kind if kind == "professional" else None)
    if kind == "volatility":
        desk.order("s0", 100, "10.60")
        desk.order("b0", 100, "10.60", validity="ioc")
        desk.play(op="cancel", id="s0")
    desk.order("b1", 2000, "10.00")
    desk.order("s1", 1000, "10.00")
    return desk, moment(due)


def end_of(desk):
    desk.clock("18:00:00")
    return times(desk, "trade")[0]


def delay(kind, changes, seed=1):
    """The seconds by which changes, timed from the undisturbed end, put that end off."""
    end = end_of(crossed(kind, seed)[0])
    desk, due = crossed(kind, seed)
    for seconds, change in changes:
        desk.clock((end + seconds * SECOND).isoformat())
        assert refusal(desk.play(op="modify", **change)) is None
    assert end_of(desk) < due + 60 * SECOND
    return (end_of(desk) - end) / SECOND


@pytest.mark.rule("AIM 2013", "AIM 2032", "AIM Sec.204.3")
@pytest.mark.parametrize("kind", ["opening", "volatility", "closing", "professional"])
def test_the_end_varies_with_the_seed_within_its_minute(kind):
    parts = [(end_of(desk) - due) / SECOND for desk, due in (crossed(kind, seed) for seed in SEEDS)]
    assert 0 <= min(parts) < 20 < max(parts) < 60
    assert len(set(parts)) == len(SEEDS)


@pytest.mark.rule("AIM 2032")
def test_a_seed_repeats_itself_but_no_two_days_or_instruments_end_together():
    def opens():
        desk = Desk("07:00:00", seed=0)
        desk.play(op="instrument", symbol="Y", market="AIM", reference_price="10", lot=1, **{"class": "share"})
        desk.clock("2026-03-03T10:00:00")
        return [at.time() for at in times(desk, "phase", phase="continuous")]

    assert opens() == opens()
    assert len(set(opens())) == 4


@pytest.mark.rule("AIM Sec.204.3")
def test_each_repeat_runs_five_minutes_and_its_own_random_part():
    desk = Desk("08:30:00", seed=1)
    desk.order("b1", 100)
    desk.order("s1", 100, "11.01")
    desk.clock("09:07:00")
    desk.play(op="modify", id="s1", price="11.00")
    assert 600 < (end_of(desk) - times(desk, "phase", phase="volatility_auction")[0]) / SECOND < 720


@pytest.mark.rule("AIM Sec.204.4")
@pytest.mark.parametrize("seed", range(4))
def test_the_one_extension_runs_two_minutes_and_a_random_part(seed):
    desk = Desk("17:31:00", seed=seed)
    desk.trade(100, "11.01")
    desk.clock("18:00:00")
    (start,), end = times(desk, "phase", phase="volatility_auction"), times(desk, "phase", phase="closed")[-1]
    assert moment("17:35:00") <= start < moment("17:36:00")
    assert 120 < (end - start) / SECOND < 180
    assert times(desk, "day_ended", market="AIM")[0] >= end
    assert desk.trades == []


@pytest.mark.rule("AIM Sec.204.3")
def test_a_random_part_never_delays_the_closing_auction():
    desk = Desk("17:24:59.999", seed=1)
    desk.trade(100, "10.60")
    desk.clock("17:30:00")
    assert (desk.state()["phase"], desk.trades) == ("closing_auction", [])


@pytest.mark.rule("AIM 2033")
@pytest.mark.parametrize("kind", ["opening", "volatility", "closing"])
@pytest.mark.parametrize(
    ("changes", "seconds"),
    [
        pytest.param([(-1, {"id": "b1", "price": "10.10"})], 0, id="price by 1%"),
        pytest.param([(-1, {"id": "b1", "price": "10.11"})], 5, id="price by more"),
        pytest.param([(-1, {"id": "s1", "qty": 1200})], 0, id="volume by 20%"),
        pytest.param([(-1, {"id": "s1", "qty": 1300})], 5, id="volume up by more"),
        pytest.param([(-1, {"id": "s1", "qty": 700})], 5, id="volume down by more"),
        pytest.param([(-1, {"id": "b1", "qty": 9000})], 0, id="only the surplus"),
        pytest.param([(-5.001, {"id": "s1", "qty": 2000})], 0, id="just before the period"),
        pytest.param([(-4.999, {"id": "s1", "qty": 2000})], 5, id="just inside the period"),
        pytest.param([(-3, {"id": "s1", "qty": 2000}), (-2, {"id": "s1", "qty": 1000})], 5, id="there and back"),
        pytest.param([(-1, {"id": "s1", "qty": 2000}), (4, {"id": "s1", "qty": 1000})], 10, id="in two periods"),
    ],
)
def test_a_late_move_puts_the_end_off_by_one_period(kind, changes, seconds):
    assert delay(kind, changes) == seconds


@pytest.mark.rule("AIM 2033", "AIM 2032")
@pytest.mark.parametrize("seed", SEEDS)
def test_the_third_check_ends_the_auction_within_its_minute_whatever_it_finds(seed):
    changes = [(at, {"id": "s1", "qty": qty}) for at, qty in [(-1, 2000), (4, 1000), (9, 2000)]]
    assert delay("opening", changes, seed) == 10


@pytest.mark.rule("AIM 2033")
def test_without_a_seed_there_is_no_check():
    assert delay("opening", [(-1, {"id": "s1", "qty": 2000})], seed=None) == 0
