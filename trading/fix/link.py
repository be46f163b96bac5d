"""The part of a connection that waits on the database and the application. It runs off the event loop."""

import secrets
import time
from itertools import groupby, takewhile

from django.db import transaction
from django.utils import timezone

from portal.parameters.loading import keep_rulebook_fresh
from trading.fix import endings, leases, opening, store
from trading.fix.actions import digest_of
from trading.fix.application import Application, LooksAhead
from trading.fix.codec import Received
from trading.fix.dictionary import LOGOUT
from trading.fix.message import Message
from trading.fix.models import VENUE_COMP_ID, FixSession
from trading.fix.protocol import Turn
from trading.fix.standing import bars_on


def authenticate(logon: Received, address: str) -> FixSession | None:
    body = dict(logon.fields)
    session = FixSession.objects.filter(comp_id=logon.header[49]).first()
    if session is None:
        return None
    is_known = secrets.compare_digest(session.password_digest, digest_of(body.get(554, "")))
    if not is_known or body.get(553) != session.username:
        note_refusal(session, f"The username (553) or the password (554) is wrong. From {address}.")
    elif logon.header.get(56) != VENUE_COMP_ID:
        note_refusal(session, f"TargetCompID (56) must be {VENUE_COMP_ID}. From {address}.")
    else:
        return session
    return None


def note_refusal(session: FixSession, reason: str) -> None:
    FixSession.objects.filter(pk=session.pk).update(refused_at=timezone.now(), refusal=reason)


class Link:
    """Its calls are made one at a time."""

    def __init__(self, session: FixSession) -> None:
        self.session = session
        self.password_digest = session.password_digest
        self.application: Application | None = None
        # When the lease was last known to be good.
        self.renewed_at = time.monotonic()

    @property
    def unrenewed_seconds(self) -> float:
        return time.monotonic() - self.renewed_at

    @transaction.atomic
    def claim(self) -> bool:
        self.renewed_at = time.monotonic()
        leases.lock_briefly()
        free = leases.lapsed().filter(pk=self.session.pk).select_for_update(no_key=True, skip_locked=True).first()
        if free is None:
            self.session.refresh_from_db(fields=["epoch", "lease_until", "is_logged_on"])
            return False
        leases.take(free)
        self.session = free
        return True

    def prepare(self, begin_string: str) -> str:
        """Be done with the last connection, so that its cancel cannot meet this one's orders. Gives any bar."""
        session = self.session
        session.begin_string = begin_string
        if session.is_logged_on:
            endings.record_end(session, endings.GATEWAY_LOST)
        endings.cancel_if_owed(session)
        return bars_on([session]).get(session.pk, "")

    def admit(self, turn: Turn, next_in: int, address: str) -> bytes:
        session = self.session
        self.application = opening.application_for(session)
        state = {"begin_string": session.begin_string, "address": address, "logged_on_at": timezone.now()}
        return self._commit(turn, turn.steps, next_in, is_logged_on=True, **state)

    def refuse(self, turn: Turn) -> bytes:
        """The Logout takes a number, as the firm's system will count it."""
        note_refusal(self.session, turn.ending)
        return self._commit(turn, turn.steps, 1 if turn.starts_series else self.session.next_in)

    def work(self, turn: Turn, next_in: int, polls: bool, coming: Turn | None = None) -> bytes:
        assert self.application is not None
        keep_rulebook_fresh()
        sent: list[Message] = []
        if coming and turn.steps and all(step.seq for step in turn.steps) and isinstance(self.application, LooksAhead):
            self.application.expect(list(takewhile(lambda step: step.seq, coming.steps)))
        for is_business, run in groupby(turn.steps, lambda step: step.seq > 0):
            steps = list(run)
            if is_business and self.unrenewed_seconds > leases.LEASE_SECONDS / 2:
                # After a freeze, nothing may reach the engine from a session that has gone elsewhere.
                leases.write(self.session)
            sent += self.application.receive(steps) if is_business else steps
        if polls and not turn.is_closed:
            sent += self.application.poll()
        return self._commit(turn, sent, next_in)

    def give_up(self, reason: str) -> bytes:
        """After a turn that failed. Neither its messages nor the application's progress count."""
        self.close()
        self.session.refresh_from_db(fields=["series", "next_in", "next_out"])
        return self._commit(Turn(), [Message(LOGOUT, [(58, reason)])], self.session.next_in)

    def _commit(self, turn: Turn, sent: list[Message], next_in: int, **changes: object) -> bytes:
        session, started, data = self.session, time.monotonic(), b""
        series, first = (session.series + 1, 1) if turn.starts_series else (session.series, session.next_out)
        with transaction.atomic():
            if sent or turn.received:
                data = store.store(session, series, first, turn.received, sent)
            leases.write(session, series=series, next_in=next_in, next_out=first + len(sent), **changes)
            if self.application:
                self.application.save()
        session.series, session.next_in, session.next_out = series, next_in, first + len(sent)
        self.renewed_at = max(self.renewed_at, started)
        return data

    def close(self) -> None:
        application, self.application = self.application, None
        if application:
            application.close()
