"""Peaks, hidden quantity, and changes to an iceberg."""

import pytest

from tests.trading.engine.desk import Desk, refusal


def iceberg(desk, id, qty, peak=400, price="10.00", **more):
    return desk.order(id, qty, price, type="iceberg", peak=peak, **more)


def shown(desk):
    return [(id, qty) for id, _, qty in desk.state()["asks"]]


def sold(desk):
    return [(sell, qty) for _, sell, _, qty in desk.trades]


@pytest.mark.rule("AIM 2023", "AIM-2009 Art.4")
@pytest.mark.parametrize(("ems", "least"), [(1000, 400), (1001, 500), (100, 100)])
def test_a_peak_is_whole_lots_from_the_least_to_the_order(ems, least):
    desk = Desk(ems=ems)
    for peak in (least - 100, least + 50, 1100, -100):
        (event,) = iceberg(desk, "s1", 1000, peak)
        assert event["rule"] == "AIM 2023"
        assert (
            event["reason"] == f"Peak {peak} must be a multiple of the lot of 100, at least {least}, and at most 1000."
        )
    iceberg(desk, "s1", 1000, least)
    iceberg(desk, "s2", 1000, 1000)
    assert shown(desk) == [("s1", least), ("s2", 1000)]


@pytest.mark.rule("AIM 2023")
def test_a_peak_keeps_its_place_until_it_is_used_up_and_the_last_is_what_is_left():
    desk = Desk()
    iceberg(desk, "s1", 500)
    desk.order("s2", 100, "10.00")
    desk.order("b1", 300, "10.00")
    assert shown(desk) == [("s1", 100), ("s2", 100)]
    desk.order("b2", 100, "10.00")
    assert shown(desk) == [("s2", 100), ("s1", 100)]


@pytest.mark.rule("AIM 2023")
def test_an_incoming_iceberg_trades_whole_and_then_shows_a_full_peak():
    desk = Desk()
    desk.order("b1", 700, "10.10")
    iceberg(desk, "s1", 2000)
    assert (desk.trades, shown(desk)) == ([("b1", "s1", "10.10", 700)], [("s1", 400)])


@pytest.mark.rule("AIM 2023")
def test_lots_left_over_go_one_each_by_time_and_peaks_refill_in_their_old_order():
    desk = Desk()
    for id, qty in [("s1", 500), ("s2", 1400), ("s3", 1400)]:
        iceberg(desk, id, qty)
    desk.order("b1", 1600, "10.00")
    # 400 shared over 100, 1,000 and 1,000 is 0, 100 and 100 in whole lots, which leaves two.
    assert sold(desk) == [("s1", 400), ("s2", 400), ("s3", 400), ("s1", 100), ("s2", 200), ("s3", 100)]
    assert shown(desk) == [("s2", 400), ("s3", 400)]


@pytest.mark.rule("AIM 2023", "AIM 2040")
@pytest.mark.parametrize(("qty", "fills"), [(1100, [("s1", 400), ("s1", 600), ("s2", 100)]), (1200, [])])
def test_hidden_quantity_goes_before_a_worse_price_and_counts_for_fill_or_kill(qty, fills):
    desk = Desk()
    iceberg(desk, "s1", 1000)
    desk.order("s2", 100, "10.01")
    desk.order("b1", qty, "10.01", validity="fok")
    assert sold(desk) == fills


@pytest.mark.rule("AIM 2025", "AIM 2023")
@pytest.mark.parametrize(
    ("change", "asks", "left"),
    [
        ({"qty": 500}, [("s1", 300), ("s2", 100)], 500),
        ({"qty": 200}, [("s1", 200), ("s2", 100)], 200),
        ({"qty": 1000}, [("s2", 100), ("s1", 400)], 1000),
        ({"price": "10.01"}, [("s2", 100), ("s1", 400)], 900),
    ],
)
def test_a_reduction_comes_from_the_hidden_part_and_any_other_change_shows_a_new_peak(change, asks, left):
    desk = Desk()
    iceberg(desk, "s1", 1000)
    desk.order("s2", 100, "10.00")
    desk.order("b1", 100, "10.00")
    desk.play(op="modify", id="s1", **change)
    assert shown(desk) == asks
    desk.play(op="cancel", id="s1")
    assert desk.cancelled == {"s1": (left, "requested")}


@pytest.mark.rule("AIM 2023", "AIM 2035", "AIM 2037")
@pytest.mark.parametrize(("qty", "peak"), [(0, 300), (100, 400), (700, 200)])
def test_an_iceberg_keeps_its_place_through_an_auction_and_refills_only_if_it_trades(qty, peak):
    desk, gtd = Desk(), {"validity": "gtd", "expires": "2026-03-03"}
    iceberg(desk, "s1", 1000, **gtd)
    desk.order("s2", 100, "10.00", **gtd)
    desk.order("b1", 100, "10.00")
    desk.clock("17:31:00")
    if qty:
        desk.order("b2", qty, "10.00")
    desk.clock("2026-03-03T10:00:00")
    assert shown(desk) == [("s1", peak), ("s2", 100)]


def peaks(seed, peak, **more):
    """What an iceberg shows, as one peak after another is bought."""
    desk, sizes = Desk(seed=seed), []
    iceberg(desk, "s1", 100_000, peak, **more)
    for number in range(60):
        sizes.append(shown(desk)[0][1])
        desk.order(f"b{number}", sizes[-1], "10.00")
    desk.play(op="cancel", id="s1")
    assert desk.cancelled["s1"][0] == 100_000 - sum(sizes)
    return sizes


@pytest.mark.rule("AIM 2023")
def test_a_random_refill_is_whole_lots_within_a_fifth_of_the_peak():
    sizes = peaks(1, 1000)
    assert (sizes[0], set(sizes)) == (1000, {800, 900, 1000, 1100, 1200})
    assert peaks(1, 1000) == sizes != peaks(2, 1000)


@pytest.mark.rule("AIM 2023", "AIM-2009 Art.4")
def test_a_random_refill_is_never_below_the_least_peak():
    desk = Desk(seed=1, lot=1)
    iceberg(desk, "s1", 100_000)
    for number in range(30):
        size = shown(desk)[0][1]
        assert 400 <= size <= 480
        desk.order(f"b{number}", size, "10.00")


@pytest.mark.rule("AIM 2023")
def test_a_peak_keeps_its_size_without_a_seed_or_when_asked_to():
    assert set(peaks(None, 1000)) == set(peaks(1, 1000, random_peak=False)) == {1000}


@pytest.mark.rule("AIM 2023")
def test_a_least_value_can_be_set():
    desk = Desk(parameters={"icebergs": {"least_value": 10_000}})
    assert refusal(iceberg(desk, "s1", 1000)) is None
    (event,) = iceberg(desk, "s2", 900)
    assert event["rule"] == "AIM 2023"
    assert event["reason"] == "The iceberg order is worth 9000.00 EUR, and the least allowed is 10000.00."


@pytest.mark.rule("AIM 2023")
def test_a_fresh_entry_by_change_keeps_the_least_iceberg_value():
    desk = Desk(parameters={"icebergs": {"least_value": 10_000}})
    desk.order("s1", 1000, "10.00", type="iceberg", peak=400)
    assert refusal(desk.order("s2", 500, "10.01", type="iceberg", peak=400)) == "AIM 2023"
    assert refusal(desk.play(op="modify", id="s1", qty=500, price="10.01")) == "AIM 2023"
