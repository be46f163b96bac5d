"""A connection up to the moment that it holds its session."""

import asyncio
import logging
import re
import time
from datetime import datetime

from django.utils import timezone

from trading.fix import leases
from trading.fix.codec import Received, decode, stamp
from trading.fix.dictionary import LOGON, LOGOUT
from trading.fix.framing import Garbled, Oversized
from trading.fix.link import Link, authenticate, note_refusal
from trading.fix.message import FIX44, FIXT, Message
from trading.fix.store import compose
from trading.fix.throttle import Guesses
from trading.fix.wire import Wire
from trading.fix.workers import Workers

logger = logging.getLogger(__name__)
LOGON_SECONDS = 10.0
MOST_LOGON_BYTES = 4096
CLAIM_PAUSE_SECONDS = 0.1
# A holder that is still renewing its lease after this long is alive.
PATIENCE_SECONDS = 0.5
SAFE_NAME = re.compile(r"[!-~]{1,64}")


class TurnedAway(Exception):
    pass


async def enter(wire: Wire, workers: Workers, guesses: Guesses) -> tuple[Link, Received] | None:
    try:
        logon = await _first_message(wire)
        link = await _identify(logon, wire, workers, guesses)
        await _claim(link, wire, workers)
    except (TurnedAway, Oversized) as reason:
        # A load balancer's check says nothing and leaves.
        if wire.has_spoken or not wire.is_ended:
            logger.info("A connection from %s was turned away: %s", wire.address, reason)
        return None
    return link, logon


async def _first_message(wire: Wire) -> Received:
    deadline = time.monotonic() + LOGON_SECONDS
    while (frame := wire.take(MOST_LOGON_BYTES)) is None:
        if wire.is_ended or time.monotonic() >= deadline:
            raise TurnedAway("It sent no Logon.")
        await wire.wait(deadline - time.monotonic())
    if isinstance(frame, Garbled):
        raise TurnedAway(frame.why)
    received = decode(frame, time.time())
    if received.type != LOGON or not SAFE_NAME.fullmatch(received.header.get(49, "")):
        raise TurnedAway("Its first message is not a Logon with a SenderCompID (49).")
    if received.header[8] not in (FIX44, FIXT):
        raise await _refusal(wire, received, f"BeginString (8) must be {FIX44} or {FIXT}.")
    return received


async def _identify(logon: Received, wire: Wire, workers: Workers, guesses: Guesses) -> Link:
    attempts = guesses.of(wire.address, logon.header[49])
    async with attempts.turn:
        if wire.gone.is_set():
            raise TurnedAway("It left before its turn.")
        if session := await workers.run(authenticate, logon, wire.address):
            attempts.failures = 0
            return Link(session)
        await attempts.fail()
    raise await _refusal(wire, logon, "The CompIDs, the username or the password are wrong.")


async def _refusal(wire: Wire, logon: Received, reason: str) -> TurnedAway:
    """A stranger's Logout takes none of the session's numbers, so it is sent only to one that is starting from 1."""
    header = logon.header
    if header.get(34) == "1":
        text = compose(header[8], header[49], Message(LOGOUT, [(58, reason)]), 1, stamp(timezone.now()))
        await wire.send(text.encode("latin-1"))
    return TurnedAway(f"{reason} It named {header[49]!r}.")


async def _claim(link: Link, wire: Wire, workers: Workers) -> None:
    """Wait for the lease of a connection that is just ending, or whose gateway has died."""
    started = time.monotonic()
    leases_seen: dict[int, datetime | None] = {}
    while not await workers.run(link.claim):
        waited, session = time.monotonic() - started, link.session
        if waited < PATIENCE_SECONDS:
            leases_seen.clear()
        is_alive = (
            session.is_logged_on and leases_seen.setdefault(session.epoch, session.lease_until) != session.lease_until
        )
        if is_alive or waited > 2 * leases.LEASE_SECONDS or wire.gone.is_set():
            await workers.run(note_refusal, link.session, f"The session is already connected. From {wire.address}.")
            raise TurnedAway(f"Session {link.session} is already connected.")
        await asyncio.sleep(CLAIM_PAUSE_SECONDS)
