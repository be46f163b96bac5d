"""The demo trader's firm is half way through a test of its next release."""

import time

from django.db import connection
from django.utils import timezone

from membership.firms.models import Firm
from portal.demo.cast import Cast
from trading.conformance.actions import mark, start_test
from trading.conformance.checklist import checklist_of
from trading.conformance.models import ConformanceTest
from trading.fix import endings
from trading.fix.codec import SOH, Received, decode, seal, stamp
from trading.fix.link import Link
from trading.fix.logon import read_logon
from trading.fix.message import FIX44
from trading.fix.models import VENUE_COMP_ID, FixSession
from trading.fix.protocol import LOGGED_OUT, Protocol, Turn

STEPS = ("test_request", "market_data", "new_order", "replace", "cancel", "full_fill", "logout")


def _lift_time_limit() -> None:
    """A lease limits how long its transaction may idle, and the demo's transaction goes on after it."""
    with connection.cursor() as cursor:
        cursor.execute("RESET idle_in_transaction_session_timeout")


class Rehearser:
    """A firm's system with no socket. It sends the checklist's own examples through the session layer."""

    def __init__(self, test: ConformanceTest) -> None:
        self.test = test
        self.examples = {each.name: each.example for each in checklist_of(test)}
        self.link = Link(FixSession.objects.get(pk=test.session_id))
        self.seq = self.link.session.next_in - 1
        self.link.claim()
        _lift_time_limit()
        self.link.prepare(FIX44)
        session, turn = self.link.session, Turn()
        logon = read_logon(self._encode(f"35=A|98=0|108=30|553={session.username}|554=unchecked"))
        self.protocol = Protocol(logon, session.next_in, session.rate_limit, time.monotonic())
        self.protocol.greet(turn, session.next_out)
        self.link.admit(turn, self.protocol.next_in, "127.0.0.1")
        self.link.work(Turn(), self.protocol.next_in, polls=True)
        _lift_time_limit()

    def _encode(self, example: str) -> Received:
        self.seq, now = self.seq + 1, stamp(timezone.now())
        type, _, body = example.replace("…", now).partition("|")
        text = f"{type}|49={self.link.session.comp_id}|56={VENUE_COMP_ID}|34={self.seq}|52={now}|{body}"
        return decode(seal(FIX44, text.rstrip("|").replace("|", SOH) + SOH).encode("latin-1"), time.time())

    def send(self, example: str) -> None:
        turn = Turn()
        self.protocol.take(self._encode(example), turn)
        # However slow the machine is, nobody else wants the session.
        self.link.renewed_at = time.monotonic()
        self.link.work(turn, self.protocol.next_in, polls=True)
        _lift_time_limit()

    def perform(self, *steps: str) -> None:
        for name in steps:
            self.send(self.examples[name])

    def leave(self) -> None:
        self.link.close()
        endings.record_end(self.link.session, LOGGED_OUT)
        endings.let_go(self.link.session)
        _lift_time_limit()
        mark(self.test)


def seed_test(cast: Cast) -> None:
    firm, system = Firm.objects.get(people=cast["trader"]), "Order router 2.0 (fictional)"
    test, _password = start_test(firm, market="AIM", system=system, will_quote=False, actor=cast["applicant"])
    rehearser = Rehearser(test)
    rehearser.perform(*STEPS)
    rehearser.leave()
