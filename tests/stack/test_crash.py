"""SIGKILL during order flow, on the real stack."""

import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import httpx
import pytest

from tests.real_venue import every_row
from tests.support import eventually

TRADERS = ("trader", "other_trader")
MOST_ORDERS = 3000


class Flow:
    """One firm's orders, crossing the other's inside the demo's spread. It stops at its first failure."""

    def __init__(self, venue, who, instrument):
        self.api, self.who, self.instrument = venue.api(who), who, instrument
        self.chance = random.Random(who)
        self.sent, self.acknowledged, self.trades_seen = {}, {}, {}

    def run(self, stop):
        while not stop.is_set() and len(self.sent) < MOST_ORDERS:
            price = Decimal(self.instrument["reference_price"]) + self.chance.randint(-1, 1) * Decimal(
                self.instrument["tick"]
            )
            id = f"{self.who}-{len(self.sent)}"
            self.sent[id] = {"client_id": id, "isin": self.instrument["isin"], "type": "limit", "price": str(price)}
            self.sent[id] |= {
                "side": self.chance.choice(["buy", "sell"]),
                "qty": self.chance.randint(1, 3) * self.instrument["lot"],
            }
            try:
                self.acknowledged[id] = self.api.post("/orders/", json=self.sent[id]).raise_for_status().json()
                latest = self.api.get("/trades/?limit=5").raise_for_status().json()["results"]
            except httpx.HTTPError:
                return
            own = (trade for trade in latest if trade["isin"] == self.instrument["isin"])
            self.trades_seen |= {(trade["id"], trade["side"]): trade for trade in own}

    def check(self):
        for id, body in self.sent.items():
            response = self.api.post("/orders/", json=body)
            if id in self.acknowledged:
                assert (response.status_code, response.json()["id"]) == (200, self.acknowledged[id]["id"])
                assert response.json()["filled_qty"] >= self.acknowledged[id]["filled_qty"]
            else:
                assert response.status_code in (200, 201)
            self.acknowledged[id] = response.json()

    def check_tables(self):
        orders, trades = (
            [row for row in every_row(self.api, path) if row["isin"] == self.instrument["isin"]]
            for path in ("/orders/", "/trades/")
        )
        assert sorted(order["client_id"] for order in orders) == sorted(self.sent)
        by_key = {(trade["id"], trade["side"]): trade for trade in trades}
        assert len(by_key) == len(trades)
        assert self.trades_seen
        assert {key: by_key[key] for key in self.trades_seen} == self.trades_seen
        filled = Counter()
        for trade in trades:
            filled[trade["order_id"]] += trade["qty"]
        assert filled == Counter({order["id"]: order["filled_qty"] for order in orders})


def crash_during_flow(flows, crash):
    stop, goal = threading.Event(), [len(flow.acknowledged) + 40 for flow in flows]
    with ThreadPoolExecutor(len(flows)) as pool:
        running = [pool.submit(flow.run, stop) for flow in flows]
        try:
            eventually(lambda: all(len(flow.acknowledged) >= least for flow, least in zip(flows, goal, strict=True)))
            crash()
        finally:
            stop.set()
        for each in running:
            each.result()


@pytest.fixture(scope="module")
def survivor(new_demo):
    """A demo that was killed twice while two firms traded: every process, then the process group."""
    with new_demo("--still") as venue:
        (instrument,) = every_row(venue.api(), "/instruments/?symbol=XALBA")
        flows = [Flow(venue, who, instrument) for who in TRADERS]
        for crash in (venue.kill_everything, venue.kill_group):
            crash_during_flow(flows, crash)
            venue.start()
            for flow in flows:
                flow.check()
        yield venue, flows


def test_each_acknowledged_order_and_trade_is_there_once(survivor):
    venue, flows = survivor
    for flow in flows:
        flow.check_tables()
    done = venue.command("verify")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("table", "column", "named"),
    [("trading_journalentry", "events", "Journal entry"), ("audit_auditentry", "subject", "Audit entry")],
)
def test_verify_fails_after_a_row_is_altered(survivor, table, column, named):
    venue, _flows = survivor
    with venue.database() as database:
        database.execute("SET session_replication_role = replica")
        row = f"WHERE id = (SELECT min(id) + 20 FROM {table})"
        assert database.execute(f"UPDATE {table} SET {column} = {column} || ' ' {row}").rowcount == 1
        done = venue.command("verify")
        database.execute(f"UPDATE {table} SET {column} = rtrim({column}) {row}")
    assert done.returncode == 1
    assert done.stderr.startswith(named)
