"""Firms that trade through every fault, and remember what they were told. Each stands for a member's own system."""

import itertools
import random
import threading
import time
from collections import Counter
from decimal import Decimal

import httpx

from portal.accounts.roles import Role
from portal.accounts.tokens import create_token
from tests.factories import code_of, make_member, make_user, manager_of
from tests.fix.client import FixClient
from trading.fix.actions import create_session
from trading.fix.models import VENUE_COMP_ID

PRICES = ("9.98", "10.00", "10.02")
PATIENCE_SECONDS = 120
RETRY_SECONDS = 0.05


class Trader:
    """`orders` gives each client id its order's number. `fills` counts each (order, trade, quantity, price) told."""

    def __init__(self, name, seed, instruments):
        self.name, self.instruments, self.chance = name, instruments, random.Random(f"{seed}/{name}")
        self.firm, self.ids = make_member(), (f"{name}-{number}" for number in itertools.count())
        self.sent, self.orders, self.cancelled, self.fills = set(), {}, set(), Counter()
        # The orders that it may yet cancel, by client id.
        self.resting = {}
        self.steps, self.last_step, self.failure = 0, None, None

    def new_terms(self):
        chance = self.chance
        return (
            chance.choice(self.instruments).isin,
            chance.choice(["buy", "sell"]),
            chance.randint(1, 3) * 100,
            chance.choice(PRICES),
        )

    def start(self):
        self.last_step = None
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.thread.start()

    def finish(self, more):
        """After some further steps."""
        self.last_step = self.steps + more

    def join(self):
        self.thread.join(2 * PATIENCE_SECONDS)
        assert not self.thread.is_alive(), f"{self.name} is stuck"
        if self.failure:
            raise self.failure

    def _run(self):
        try:
            while self.last_step is None or self.steps < self.last_step:
                self.step()
                self.steps += 1
                time.sleep(0.03)
        except BaseException as error:
            self.failure = error


class RestTrader(Trader):
    def __init__(self, name, seed, instruments, ports):
        super().__init__(name, seed, instruments)
        token = create_token(name="faults", days=30, actor=make_user(Role.TRADER, firm=self.firm))
        self.http = httpx.Client(headers={"Authorization": f"Bearer {token}"}, trust_env=False, timeout=30)
        self.ports = itertools.cycle(ports)

    def call(self, method, path, body=None):
        """Sends it again, to one web server and then the other, until the answer is definite."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                answer = self.http.request(method, f"http://127.0.0.1:{next(self.ports)}/api/v1/{path}", json=body)
                if answer.status_code != 503:
                    assert answer.status_code < 500, answer.text
                    return answer
            except httpx.TransportError:
                pass
            assert time.monotonic() < deadline, f"{method} {path} was never answered"
            time.sleep(RETRY_SECONDS)

    def order(self, isin, side, qty, price, **more):
        id = next(self.ids)
        self.sent.add(id)
        body = {"client_id": id, "isin": isin, "side": side, "type": "limit", "qty": qty, "price": price, **more}
        order = self.call("POST", "orders/", body).raise_for_status().json()
        self.orders[id] = order["id"]
        if order["status"] in ("open", "partially_filled"):
            self.resting[id] = order["id"]

    def step(self):
        if not self.resting or self.chance.random() < 0.75:
            self.order(*self.new_terms())
        else:
            number = self.resting.pop(self.chance.choice(sorted(self.resting)))
            if self.call("DELETE", f"orders/{number}/").status_code == 200:
                self.cancelled.add(number)

    def settle(self, fill_count):
        """Reads its trades, newest first, back to those that it had."""
        path = "trades/?limit=100"
        while path:
            page = self.call("GET", path).json()
            rows = [(each["order_id"], each["id"], each["qty"], Decimal(each["price"])) for each in page["results"]]
            assert len(set(rows)) == len(rows)
            self.fills.update(row for row in rows if row not in self.fills)
            path = len(self.fills) < fill_count and page["next"] and page["next"].partition("/api/v1/")[2]


class FixTrader(Trader):
    def __init__(self, name, seed, instruments, ports, version):
        super().__init__(name, seed, instruments)
        session, password = create_session(self.firm, access_code=code_of(self.firm), actor=manager_of(self.firm))
        self.client = FixClient(
            ports[0], session.comp_id, VENUE_COMP_ID, session.username, password, version, timeout=30
        )
        self.ports, self.unanswered, self.reports, self.read = itertools.cycle(ports), set(), set(), 0
        self.terms = {}

    def step(self):
        """A burst, so that a fault finds several messages in flight."""
        self._persist(self._connect)
        messages = [self._next_message() for _ in range(self.chance.randint(1, 3))]
        self.unanswered |= {fields[11] for _type, fields in messages}
        # Numbered once. Whatever the gateway misses, it asks for again.
        burst = b"".join(self.client.encode(*each) for each in messages)
        try:
            self.client.write(burst)
        except OSError:
            self.client.drop()
        self._persist(lambda: self._read_until(lambda: not self.unanswered))

    def settle(self, fill_count):
        self._persist(lambda: self._read_until(lambda: self.fills.total() >= fill_count))
        self._persist(self._drain)

    def _next_message(self):
        id, stamp = next(self.ids), "20260302-09:00:00"
        if self.resting and self.chance.random() < 0.25:
            old = self.chance.choice(sorted(self.resting))
            del self.resting[old]
            return "F", {11: id, 41: old, **self.terms[old], 60: stamp}
        isin, side, qty, price = self.new_terms()
        self.sent.add(id)
        self.terms[id] = {48: isin, 22: 4, 54: 1 if side == "buy" else 2, 38: qty}
        return "D", {11: id, **self.terms[id], 40: 2, 44: price, 60: stamp}

    def _connect(self):
        if self.client.socket is None:
            self.client.logon(next(self.ports))

    def _persist(self, work):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return work()
            except OSError as error:
                self.client.drop()
                if time.monotonic() > deadline:
                    raise AssertionError(f"{self.name} gave up, with {self.unanswered} unanswered") from error
                time.sleep(RETRY_SECONDS)

    def _read_until(self, is_done):
        self._connect()
        while not (self._take_reports() or is_done()):
            if self.client.receive().type == "5":
                raise ConnectionError("Logged out")

    def _drain(self):
        self._connect()
        self.client.sync()
        self._take_reports()

    def _take_reports(self):
        for report in self.client.received[self.read :]:
            self.read += 1
            assert report.type in ("8", "9"), report
            if report.type == "9":
                # Too late: it had been filled.
                assert report[39] == "2", report
                self.unanswered.remove(report[11])
                continue
            assert report[17] not in self.reports, f"Told twice: {report}"
            self.reports.add(report[17])
            number = int(report[37]) if report[150] != "8" else None
            if report[150] == "0":
                self.unanswered.remove(report[11])
                self.orders[report[11]] = self.resting[report[11]] = number
            elif report[150] == "4":
                self.unanswered.remove(report[11])
                self.cancelled.add(number)
            else:
                assert report[150] == "F", report
                self.fills[number, int(report[527]), int(report[32]), Decimal(report[31])] += 1
