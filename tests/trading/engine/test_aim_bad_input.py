"""Odd lines in a scenario are refused with an article and figures, and the run goes on unchanged."""

import json
import subprocess

import pytest

from tests.support import MEZZANOTTE, user_environment
from tests.trading.engine.desk import Desk
from trading.engine import snapshot

ORDER = {"op": "order", "member": "A", "symbol": "X", "side": "buy", "type": "limit", "qty": 100, "price": "10.00"}
ICEBERG = ORDER | {"type": "iceberg", "qty": 1000, "peak": 400}
STOP = ORDER | {"type": "stop_limit", "stop_price": "10.50"}
QUOTE = {"op": "quote", "member": "A", "symbol": "X", "bid": "9.90", "bid_qty": 100, "ask": "10.10", "ask_qty": 100}
CROSS = {"op": "cross", "symbol": "X", "buyer": "A", "seller": "B", "qty": 100, "price": "10.00"}
START = [
    ORDER | {"id": "b", "price": "9.90"},
    ORDER | {"id": "s", "price": "10.10", "side": "sell", "member": "B"},
    STOP | {"id": "stop"},
]
CHANGE, STOP_CHANGE = {"op": "modify", "id": "b"}, {"op": "modify", "id": "stop"}
QUANTITIES = [
    (0, "AIM 2027", "Quantity 0 is less than one lot of 100."),
    (-100, "AIM 2027", "Quantity -100 is less than one lot of 100."),
    (1050, "AIM 2027", "try 1000 or 1100"),
    (10**30, "AIM 2028", "the largest allowed is 50000000.00"),
]
PRICES = [
    ("0", "AIM 2020", "Price 0.00 must be above zero"),
    ("-0.01", "AIM 2020", "Price -0.01 must be above zero"),
    ("1e39", "AIM 2020", "at most 1000000000.00"),
    ("0.000001", "AIM Sec.203", "less than one tick of 0.0001"),
    ("9.999", "AIM Sec.203", "try 9.995 or 10.00"),
    ("10.0000001", "AIM Sec.203", "10.0000001"),
]
FIELDS = [
    *((line, "qty", QUANTITIES) for line in (ICEBERG, STOP, CROSS, CHANGE, STOP_CHANGE)),
    *((line, "price", PRICES) for line in (ICEBERG, STOP, CROSS, CHANGE, STOP_CHANGE)),
    *((line, "stop_price", PRICES) for line in (STOP, STOP_CHANGE)),
    (QUOTE, "ask_qty", QUANTITIES),
    (QUOTE, "bid", PRICES),
]
ODD = [
    ({"id": "odd"} | line | {field: value}, rule, words)
    for line, field, values in FIELDS
    for value, rule, words in values
] + [
    (ICEBERG | {"id": "odd", "peak": 10**30}, "AIM 2023", "at most 1000"),
    (QUOTE | {"id": "b"}, "AIM 2020", "order b"),
    (CROSS | {"id": "stop"}, "AIM 2020", "order stop"),
    (CROSS | {"id": "odd", "symbol": "NONE"}, "AIM 2017", "NONE"),
    ({"op": "cancel", "id": "%(order)s é"}, "AIM 2024", "Order %(order)s é"),
]


@pytest.mark.rule("AIM 2020", "AIM 2027", "AIM 2028", "AIM Sec.203")
def test_an_odd_line_changes_nothing():
    desk = Desk()
    for line in START:
        desk.play(**line)
    before = snapshot.dump(desk.engine)
    for line, rule, _ in ODD:
        assert [event.get("rule") for event in desk.play(**line)] == [rule], line
        assert snapshot.dump(desk.engine) == before, line


@pytest.mark.rule("AIM 2020", "AIM 2027", "AIM 2028", "AIM Sec.203")
def test_the_command_prints_each_refusal_and_goes_on(tmp_path):
    listing = {
        "op": "instrument",
        "symbol": "X",
        "market": "AIM",
        "class": "share",
        "reference_price": "10",
        "lot": 100,
    }
    lines = [{"op": "clock", "at": "2026-03-02T10:00:00"}, listing | {"tick_band": "D", "ems": 1000}, *START]
    lines += [line for line, _, _ in ODD] + [ORDER | {"id": "odd", "price": "10.10"}]
    done = subprocess.run(
        [MEZZANOTTE, "simulate", "-", "--seed", "1"],
        input="\n".join(map(json.dumps, lines)),
        cwd=tmp_path,
        env=user_environment(),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    for event, (line, rule, words) in zip([e for e in events if e["event"] == "reject"], ODD, strict=True):
        assert (event["id"], event["rule"]) == (line["id"], rule), line
        assert words in event["reason"], line
    assert (events[-1]["buy"], events[-1]["sell"]) == ("odd", "s")
