"""What answers a conformance session: the gateway's usual order flow and market data, on the test's own venue."""

import time
from collections.abc import Sequence
from contextlib import suppress

from django.db import transaction

from portal.web.middleware import OUTAGES
from trading.conformance.models import ConformanceTest, SandboxState
from trading.conformance.prices import SandboxSource
from trading.conformance.sandbox import ACCESS_CODE, Sandbox
from trading.conformance.steps import PROBE
from trading.fix import leases, store
from trading.fix.business import Business
from trading.fix.flow.asks import business_reject
from trading.fix.flow.venue import Sender
from trading.fix.message import Message
from trading.fix.models import FixSession

# Of the test's venue, whose whole state is stored at each change.
MOST_COMMANDS = 10_000
NOT_AVAILABLE = 4
TIME_SECONDS = 1


class Rehearsal:
    def __init__(self, session: FixSession, begin_string: str) -> None:
        test = ConformanceTest.objects.select_related("sandbox").get(session=session)
        self.session, self.begin_string = session, begin_string
        self.stored = SandboxState.objects.filter(pk=test.pk)
        self.sandbox = Sandbox(session, bytes(test.sandbox.data))
        sender = Sender(session.pk, self.sandbox.member, session.market, ACCESS_CODE)
        self.business = Business(
            session, begin_string, self.sandbox, sender, SandboxSource(self.sandbox), ledger=f"test-{test.pk}"
        )
        self.owes_probe = "test_request" not in test.ticks
        self.saved_seq, self.timed_at = -1, time.monotonic()

    def receive(self, messages: Sequence[Message]) -> list[Message]:
        if self.sandbox.seq >= MOST_COMMANDS:
            text = "This test has taken as many orders as it can. Start another in the portal."
            return [business_reject(each, NOT_AVAILABLE, text) for each in messages if each.type != "j"]
        self.sandbox.keep_time()
        return self.business.receive(messages)

    def has_news(self) -> bool:
        """A timer of the test's engine may be due."""
        return self.business.has_news() or time.monotonic() > self.timed_at + TIME_SECONDS

    def poll(self) -> list[Message]:
        self.sandbox.keep_time()
        probe, self.owes_probe, self.timed_at = (
            [Message("1", [(112, PROBE)])] * self.owes_probe,
            False,
            time.monotonic(),
        )
        return probe + self.business.poll()

    def save(self) -> None:
        self.business.save()
        self._save_sandbox()

    def _save_sandbox(self) -> None:
        if self.sandbox.seq != self.saved_seq:
            self.stored.update(data=self.sandbox.dump())
            self.saved_seq = self.sandbox.seq

    def cancel_orders(self) -> None:
        self.business.cancel_orders()
        with transaction.atomic():
            leases.write(self.session)
            self._save_sandbox()

    def close(self) -> None:
        self.business.close()
        with suppress(*OUTAGES):
            _fill_while_away(self.session, self.begin_string)


@transaction.atomic
def _fill_while_away(last: FixSession, begin_string: str) -> None:
    """The reports take their numbers and are not sent, so the firm's system meets a real gap at its next logon.

    It starts from what is stored, since the connection may have ended on a turn that failed.
    """
    leases.lock_briefly()
    session = leases.held(last).select_for_update(no_key=True).first()
    if session is None:
        return
    away = Rehearsal(session, begin_string)
    if away.sandbox.act_while_away():
        reports, first = away.business.poll(), session.next_out
        store.store(session, session.series, first, [], reports)
        leases.write(session, next_out=first + len(reports))
        away.save()
        fills = [[session.series, seq] for seq, each in enumerate(reports, first) if each.get(150) == "F"]
        away.stored.update(missed=away.stored.get().missed + fills)
