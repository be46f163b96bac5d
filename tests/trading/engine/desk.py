"""A scenario written in Python, one call to a line."""

import json

from trading.engine.commands import Intervene
from trading.engine.measures import Scope
from trading.scenarios.lines import parse_line
from trading.scenarios.output import event_output
from trading.scenarios.runner import Scenario

BOND = {"class": "bond", "reference_price": "100.00", "lot": 1000, "ems": 25_000, "maturity": "2031-06-15"}
USUAL_TERMS = {
    "AIM": {"class": "share", "reference_price": "10.00", "lot": 100, "ems": 1000, "tick_band": "D"},
    "EXTRAMOT": BOND,
    "MOT": BOND,
    "ETFPLUS": {"class": "index_etf_2", "reference_price": "20.00", "lot": 1, "ems": 1000},
    "SEDEX": {"class": "leverage_a", "reference_price": "1.010", "lot": 1, "ems": 1000, "liquidity_provider": "LP"},
}


class Desk:
    """One instrument, X, from 07:00 on Monday 2 March 2026. The clock is then moved to `at`."""

    def __init__(self, at="10:00:00", market="AIM", seed=None, parameters=None, **terms):
        self.scenario = Scenario(seed)
        self.events = []
        for name, value in (parameters or {}).items():
            self.play(op="parameter", market=market, name=name, value=value)
        self.clock("07:00:00")
        self.play(op="instrument", symbol="X", market=market, **USUAL_TERMS[market] | terms)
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

    def quote(self, id, bid=None, ask=None, qty=1000, member="LP", **more):
        sides = {"bid": bid, "bid_qty": bid and qty, "ask": ask, "ask_qty": ask and qty}
        return self.play(op="quote", id=id, member=member, symbol="X", **sides | more)

    def trade(self, qty, price):
        name = len(self.events)
        self.order(f"s-{name}", qty, price)
        self.order(f"b-{name}", qty, price)

    def intervene(self, measure, *, named=True, instrument_class=""):
        market = self.engine.books["X"].session.market
        scope = Scope(market, instrument_class, ("X",) if named else ())
        events = self.engine.apply(Intervene("1", scope, measure))
        self.events += [event_output(event, self.engine.now_us) for event in events]

    def phase_at(self, at):
        self.clock(at)
        return self.state()["phase"]

    def state(self):
        return json.loads(json.dumps(self.play(op="show", symbol="X")[0]))

    @property
    def trades(self):
        return [(e["buy"], e["sell"], e["price"], e["qty"]) for e in self.events if e["event"] == "trade"]

    @property
    def cancelled(self):
        """The quantity and the cause of each order that ended unfilled."""
        return {e["id"]: (e["qty"], e["cause"]) for e in self.events if e["event"] == "cancelled"}


def refusal(events):
    """The article that refused a line, or None."""
    return next((event["rule"] for event in events if event["event"] == "reject"), None)
