"""Worked cases. Their expected values are model-labelled, from the rulebooks and docs/rulings.md."""

import gzip
import json
from decimal import Decimal

import pytest

from tests.coverage.marks import mark_of
from tests.support import FIXTURES, reference_file
from trading.scenarios.runner import run_scenario

CASES = [case for path in sorted((FIXTURES / "engine").glob("*.json")) for case in json.loads(path.read_text())]


def number(text):
    return text and Decimal(text)


def by_pair(trades):
    """The fills of one pair of orders at one price count as one."""
    totals = {}
    for buy, sell, price, qty in trades:
        totals[buy, sell, number(price)] = totals.get((buy, sell, number(price)), 0) + qty
    return list(totals.items())


def comparable(name, value):
    if name in ("bids", "asks"):
        return [(id, number(price), qty) for id, price, qty in value]
    if name == "presence":
        return {member: number(percent) for member, percent in value.items()}
    return number(value) if name.endswith("_price") else value


def check(case):
    events = list(run_scenario(json.dumps(line).encode() for line in case["lines"]))
    trades, rejects, states = ([e for e in events if e["event"] == name] for name in ("trade", "reject", "state"))
    expect = case["expect"]
    assert by_pair((e["buy"], e["sell"], e["price"], e["qty"]) for e in trades) == by_pair(expect["trades"])
    assert [event["id"] for event in rejects] == expect["rejects"]
    assert all(event["rule"] and event["reason"] for event in rejects)
    assert sum(event["event"] == "rfe" for event in events) == expect["rfes"]
    for wanted, state in zip(expect["states"], states, strict=True):
        assert {name: comparable(name, state[name]) for name in wanted} == {
            name: comparable(name, value) for name, value in wanted.items()
        }


@pytest.mark.parametrize("case", [pytest.param(each, id=each["name"], marks=mark_of(each["rules"])) for each in CASES])
def test_case(case):
    check(case)


@pytest.mark.rule("AIM 2025", "AIM 2040", "AIM 2041", "AIM 2042")
def test_an_hour_of_real_orders_gives_the_real_executions():
    (case,) = json.loads(gzip.decompress(reference_file("order-flow/aapl-2012-06-21.json.gz").read_bytes()))
    assert len(case["expect"]["trades"]) == 4043
    check(case)
