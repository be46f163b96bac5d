"""A scenario written in Python, one call to a line."""

import json

from trading.scenarios.lines import parse_line
from trading.scenarios.runner import Scenario

SHARE = {"market": "AIM", "class": "share", "reference_price": "10.00", "lot": 100, "ems": 1000, "tick_band": "D"}


class Desk:
    """One instrument, X, from 07:00 on Monday 2 March 2026. The clock is then moved to `at`."""

    def __init__(self, at="10:00:00", **terms):
        self.scenario = Scenario()
        self.events = []
        self.clock("07:00:00")
        self.play(op="instrument", symbol="X", **SHARE | terms)
        self.clock(at)

    @property
    def engine(self):
        return self.scenario.engine

    def play(self, **line):
        events = self.scenario.play(parse_line(json.dumps({k: v for k, v in line.items() if v is not None}).encode()))
        self.events += events
        return events

    def clock(self, at):
        return self.play(op="clock", at=at if "T" in at else f"2026-03-02T{at}")

    def order(self, id, qty, price=None, **more):
        """An id that starts with b buys, for member A. Any other sells, for member B."""
        side, member = ("buy", "A") if id.startswith("b") else ("sell", "B")
        line = {"member": member, "symbol": "X", "side": side, "type": "limit" if price else "market"}
        return self.play(op="order", id=id, qty=qty, price=price, **line | more)

    def trade(self, qty, price):
        name = len(self.events)
        self.order(f"s-{name}", qty, price)
        self.order(f"b-{name}", qty, price)

    def state(self):
        return json.loads(json.dumps(self.play(op="show", symbol="X")[0]))

    @property
    def trades(self):
        return [(e["buy"], e["sell"], e["price"], e["qty"]) for e in self.events if e["event"] == "trade"]


def refusal(events):
    """The article that refused a line, or None."""
    return next((event["rule"] for event in events if event["event"] == "reject"), None)
