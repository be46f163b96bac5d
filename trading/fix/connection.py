"""A connection that holds its session. Each turn reads all that has arrived, commits once and writes once."""

import logging
import time
from contextlib import suppress

from django.db import DatabaseError, InterfaceError
from redis import RedisError

from portal.web.errors import ServiceUnavailable
from trading.fix import store
from trading.fix.codec import Received, decode, number_of
from trading.fix.dictionary import LOGON
from trading.fix.framing import Garbled, Oversized
from trading.fix.leases import LostSession
from trading.fix.link import Link
from trading.fix.logon import read_logon
from trading.fix.message import Malformed
from trading.fix.protocol import Protocol, Turn
from trading.fix.wire import Stalled, Wire
from trading.fix.workers import Workers

logger = logging.getLogger(__name__)
MOST_IN_TURN = 500
# What each part of a resend counts for, in messages.
RESEND_COST = 100
MOST_GARBLED_IN_A_ROW = 100
OUTAGES = (DatabaseError, InterfaceError, RedisError, ServiceUnavailable, LostSession)
FAILED = "The venue could not deal with the last messages. Log on again, and it will ask for them."
CLOSED = "The connection closed without a Logout."


class Connection:
    protocol: Protocol | None = None

    def __init__(self, wire: Wire, link: Link, workers: Workers) -> None:
        self.wire, self.link, self.workers = wire, link, workers
        self.name = link.session.comp_id
        # Why the gateway wants it to end.
        self.told_to_end = ""
        self.is_idle = False
        self.is_drained, self.read_at = True, 0.0
        self.garbled = 0
        # A message that begins a turn of its own.
        self.put_back: Received | None = None

    def end(self, reason: str) -> None:
        self.told_to_end = self.told_to_end or reason
        self.wire.stirred.set()

    def look_for_news(self) -> None:
        if self.is_idle and self.link.application and self.link.application.has_news():
            self.wire.stirred.set()

    async def run(self, logon: Received) -> str:
        """Gives why it ended."""
        try:
            reason = await self._converse(logon)
        except Stalled as error:
            reason = str(error)
            self.wire.abort()
        except Exception as error:
            reason = FAILED
            self._log_failure(error)
            with suppress(Stalled, *OUTAGES):
                await self.wire.send(await self.workers.run(self.link.give_up, reason))
        logger.info("Session %s ended: %s", self.name, reason)
        try:
            await self.workers.run(self.link.close)
        except Exception as error:
            self._log_failure(error)
        return reason

    def _log_failure(self, error: Exception) -> None:
        if isinstance(error, OUTAGES):
            logger.warning("Session %s cannot go on: %r", self.name, error)
        else:
            logger.error("Session %s failed.", self.name, exc_info=error)

    async def _converse(self, logon: Received) -> str:
        turn = await self._log_on(logon)
        protocol, application = self.protocol, self.link.application
        if turn.ending or protocol is None or application is None:
            return turn.ending
        is_first, self.read_at, ahead = True, time.monotonic(), None
        while not turn.ending:
            await self._resend(turn, protocol)
            turn, next_in, is_over = ahead or self._next_turn(protocol)
            # Under a flood, the engine works on the next turn while this one is stored.
            ahead = self._next_turn(protocol) if len(turn.received) >= MOST_IN_TURN and not turn.is_closed else None
            polls = is_first or application.has_news()
            if turn.steps or turn.received or polls:
                data = await self.workers.run(self.link.work, turn, next_in, polls, ahead[0] if ahead else None)
                await self._send(data, protocol)
                is_first = is_first and turn.is_closed
            elif not is_over:
                await self._rest(protocol)
                self.read_at = time.monotonic()
            if is_over and not turn.ending:
                return CLOSED
        return turn.ending

    def _next_turn(self, protocol: Protocol) -> tuple[Turn, int, bool]:
        """With the number that is expected after it, and whether the client has no more to send."""
        turn, protocol.now = Turn(), time.monotonic()
        protocol.limits.refill(protocol.now, protocol.now - self.read_at, is_behind=not self.is_drained)
        self.read_at = protocol.now
        self.is_drained = self._fill(turn, protocol)
        if not turn.is_closed:
            protocol.keep_time(turn)
        return turn, protocol.next_in, self.is_drained and self.wire.is_ended

    async def _log_on(self, received: Received) -> Turn:
        link, turn = self.link, Turn()
        bar = await self.workers.run(link.prepare, received.header[8])
        try:
            logon = read_logon(received)
        except Malformed as problem:
            bar = problem.text
        if bar:
            turn.received.append((number_of(received.header.get(34)) or 0, received))
            turn.log_out(bar)
        else:
            self.protocol = Protocol(logon, link.session.next_in, link.session.rate_limit, time.monotonic())
            self.protocol.greet(turn, link.session.next_out)
        if turn.ending or self.protocol is None:
            await self.wire.send(await self.workers.run(link.refuse, turn))
        else:
            await self.wire.send(await self.workers.run(link.admit, turn, self.protocol.next_in, self.wire.address))
            logger.info("Session %s logged on from %s, with %s.", self.name, self.wire.address, logon.begin_string)
        return turn

    def _fill(self, turn: Turn, protocol: Protocol) -> bool:
        """Says whether it has read all that there is."""
        if self.told_to_end:
            turn.log_out(self.told_to_end)
            return False
        protocol.catch_up(turn)
        if protocol.limits.seconds_owed(protocol.now) > 0:
            protocol.heard_at = protocol.now
            return self.wire.gone.is_set()
        at = time.time()
        while not turn.is_closed and len(turn.received) < MOST_IN_TURN:
            received, self.put_back = self.put_back or self._read(turn, at), None
            if received is None:
                return True
            if received.type == LOGON and (turn.steps or turn.received):
                # It may start a new series, and what came before belongs to the old.
                self.put_back = received
                break
            protocol.take(received, turn)
        return False

    def _read(self, turn: Turn, at: float) -> Received | None:
        try:
            while isinstance(frame := self.wire.take(), Garbled):
                self.garbled += 1
                if self.garbled == 1:
                    logger.warning("Session %s: a garbled message is ignored. %s", self.name, frame.why)
                elif self.garbled >= MOST_GARBLED_IN_A_ROW:
                    turn.log_out(f"{self.garbled} messages in a row were garbled. {frame.why}")
                    return None
        except Oversized as error:
            turn.log_out(str(error))
            return None
        if frame is None:
            return None
        self.garbled = 0
        return decode(frame, at)

    async def _rest(self, protocol: Protocol) -> None:
        now = time.monotonic()
        owed, until_due = protocol.limits.seconds_owed(now), protocol.next_time() - now
        self.is_idle = True
        await self.wire.wait(max(min(owed, until_due) if owed > 0 else until_due, 0.001))
        self.is_idle = False

    async def _send(self, data: bytes, protocol: Protocol) -> None:
        if data:
            await self.wire.send(data)
            protocol.spoke_at = time.monotonic()

    async def _resend(self, turn: Turn, protocol: Protocol) -> None:
        if turn.resend is None:
            return
        session, (first, last) = self.link.session, turn.resend
        last = min(last or session.next_out, session.next_out - 1)
        while first <= last and not (self.told_to_end or self.wire.gone.is_set()):
            data, first = await self.workers.run(store.read_again, session, first, last)
            protocol.limits.pace.borrow(RESEND_COST)
            await self._send(data, protocol)
