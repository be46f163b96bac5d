import pytest

from tests.trading.engine.desk import Desk, refusal

pytestmark = pytest.mark.rule("AIM 2024")


def mass_cancel(desk, **fields):
    return desk.play(op="mass_cancel", id="m", **{"member": "A"} | fields)


def list_instrument(desk, symbol, market="AIM", kind="share"):
    desk.play(op="instrument", symbol=symbol, market=market, reference_price="10", lot=1, **{"class": kind})


@pytest.mark.parametrize(
    ("fields", "ids"),
    [
        ({}, "b1 s1 b2 s2 b3 b4"),
        ({"member": "B"}, "s9"),
        ({"access_code": "one"}, "b1 s1 b3"),
        ({"access_code": ""}, "b4"),
        ({"symbol": "X"}, "b1 s1 b2"),
        ({"side": "sell"}, "s1 s2"),
        ({"market": "ETFPLUS"}, "b4"),
        ({"access_code": "one", "symbol": "X", "side": "buy"}, "b1"),
        ({"access_code": "two", "symbol": "X", "side": "sell"}, ""),
    ],
)
def test_each_field_narrows_it(fields, ids):
    desk = Desk()
    list_instrument(desk, "Y")
    list_instrument(desk, "Z", "ETFPLUS", "index_etf_2")
    for id, member, code, symbol in [
        ("b1", "A", "one", "X"),
        ("s1", "A", "one", "X"),
        ("b2", "A", "two", "X"),
        ("s2", "A", "two", "Y"),
        ("b3", "A", "one", "Y"),
        ("b4", "A", "", "Z"),
        ("s9", "B", "one", "X"),
    ]:
        desk.order(id, 100, "9.90" if id < "s" else "10.10", member=member, access_code=code, symbol=symbol)
    assert refusal(mass_cancel(desk, **fields)) is None
    assert desk.cancelled == dict.fromkeys(ids.split(), (100, "requested"))


@pytest.mark.parametrize("symbol", [None, "X"])
def test_it_takes_hidden_quantity_sleeping_stops_quotes_and_unconfirmed_trades(symbol):
    desk = Desk()
    desk.order("b1", 1000, "9.80", type="iceberg", peak=400)
    desk.order("b2", 100, type="stop", stop_price="10.00", validity="gtd", expires="2026-03-09")
    desk.quote("q", "9.90", "10.10", member="A")
    desk.play(op="cross", id="x", symbol="X", buyer="A", seller="B", qty=200, price="10.00", confirmed=False)
    events = mass_cancel(desk, symbol=symbol)
    assert sorted((e["id"], e["qty"]) for e in events) == [
        ("b1", 1000),
        ("b2", 100),
        ("q", 1000),
        ("q", 1000),
        ("x", 200),
    ]
    assert refusal(desk.play(op="confirm", id="x")) == "AIM 2050"
    assert desk.engine.floor.orders == {}


def test_by_side_it_leaves_the_other_side_of_a_quote_for_the_next_to_replace():
    desk = Desk()
    desk.quote("q1", "9.90", "10.10", member="A")
    mass_cancel(desk, side="buy")
    state = desk.state()
    assert (state["bids"], state["asks"]) == ([], [["q1", "10.10", 1000]])
    desk.quote("q2", "9.90", "10.20", member="A")
    state = desk.state()
    assert (state["bids"], state["asks"]) == ([["q2", "9.90", 1000]], [["q2", "10.20", 1000]])


@pytest.mark.rule("AIM 2030")
def test_in_an_auction_it_moves_the_indicative_price():
    desk = Desk("08:30:00")
    desk.order("b1", 200)
    desk.order("b2", 100, "10.20", member="C")
    desk.order("s1", 200, "10.10")
    mass_cancel(desk)
    state = desk.state()
    assert (state["indicative_price"], state["indicative_qty"]) == ("10.10", 100)


@pytest.mark.rule("AIM 6010.4")
def test_it_works_in_a_suspension():
    desk = Desk()
    desk.order("b1", 100, "10.00")
    desk.play(op="suspend", symbol="X")
    mass_cancel(desk)
    assert desk.cancelled == {"b1": (100, "requested")}


@pytest.mark.rule("AIM 2012", "AIM 2017")
def test_it_is_refused_for_an_unknown_instrument_and_while_the_market_is_closed():
    desk = Desk()
    desk.order("b1", 100, "10.00", validity="gtd", expires="2026-03-09")
    assert refusal(mass_cancel(desk, symbol="NONE")) == "AIM 2017"
    desk.clock("18:00:00")
    assert (refusal(mass_cancel(desk)), desk.cancelled) == ("AIM 2012", {})


@pytest.mark.parametrize(("scope", "rule"), [({"market": "aim"}, "AIM 1000"), ({"access_code": "TYPO"}, "AIM 1452")])
def test_a_mistyped_scope_is_refused(scope, rule):
    desk = Desk()
    desk.order("b1", 100, "10.00")
    assert refusal(desk.play(op="mass_cancel", id="m", member="A", **scope)) == rule
