"""The gateway's process. It keeps nothing of its own, so any number can run, and a firm may connect to any."""

import asyncio
import logging
import ssl
import time
from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Any

from trading.fix import endings, leases
from trading.fix.connection import OUTAGES, Connection
from trading.fix.entrance import LOGON_SECONDS, enter
from trading.fix.models import FixSession
from trading.fix.standing import bars_on
from trading.fix.throttle import Guesses
from trading.fix.wire import Wire
from trading.fix.workers import Workers

logger = logging.getLogger(__name__)
USUAL_THREADS = 8
NEWS_SECONDS = 0.01
MOST_LOOKS_A_SECOND = 10_000
ROUND_SECONDS = 0.5
STOP_SECONDS = 5
CUT_OFF_SECONDS = 2 * leases.LEASE_SECONDS
# Connections that have not logged on. Past this, the address with the most loses its oldest.
MOST_STRANGERS = 1000


class Gateway:
    def __init__(
        self, host: str, port: int, *, tls: ssl.SSLContext | None = None, threads: int = USUAL_THREADS
    ) -> None:
        self.host, self.port, self.tls = host, port, tls
        # Apart, so that neither a slow engine nor a flood of logons keeps a lease from being renewed.
        self.workers, self.door = Workers(threads, "fix"), Workers(1, "fix-logon")
        self.keeper, self.watcher = Workers(1, "fix-leases"), Workers(1, "fix-standing")
        self.cancellers = Workers(2, "fix-cancels")
        self.guesses = Guesses()
        self.strangers: dict[Wire, None] = {}
        self.connections: set[Connection] = set()
        # Sessions that it still holds after their connection, which may have been another gateway's.
        self.finishing: dict[tuple[int, int], FixSession] = {}
        self.tasks: set[asyncio.Task[None]] = set()
        self.stopping, self.has_sessions = asyncio.Event(), asyncio.Event()

    async def serve(self, on_listening: Callable[[], None] = lambda: None) -> None:
        """Until `stopping` is set."""
        endings.load_routes()
        server = await asyncio.get_running_loop().create_server(
            lambda: Wire(self._accept),
            self.host,
            self.port,
            ssl=self.tls,
            ssl_handshake_timeout=LOGON_SECONDS if self.tls else None,
            backlog=MOST_STRANGERS,
        )
        self.port = server.sockets[0].getsockname()[1]
        logger.info("Listening on %s:%s, %s TLS.", self.host, self.port, "with" if self.tls else "without")
        chores = (self._renew, self._drop_cut_off, self._check, self._adopt)
        rounds = [asyncio.create_task(self._repeat(each)) for each in chores]
        rounds.append(asyncio.create_task(self._look_for_news()))
        on_listening()
        await self.stopping.wait()
        server.close()
        for wire in list(self.strangers):
            wire.abort()
        for connection in self.connections:
            connection.end("The gateway is stopping. Log on again.")
        if self.tasks:
            await asyncio.wait(self.tasks, timeout=STOP_SECONDS)
        for task in (*rounds, *self.tasks):
            task.cancel()
        await asyncio.gather(*rounds, *self.tasks, return_exceptions=True)
        for workers in (self.workers, self.door, self.keeper, self.watcher, self.cancellers):
            await asyncio.to_thread(workers.close)

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)

    def _accept(self, wire: Wire) -> None:
        self.strangers[wire] = None
        if len(self.strangers) > MOST_STRANGERS:
            busiest = Counter(each.address for each in self.strangers).most_common(1)[0][0]
            oldest = next(each for each in self.strangers if each.address == busiest)
            del self.strangers[oldest]
            oldest.abort()
        self._spawn(self._attend(wire))

    async def _attend(self, wire: Wire) -> None:
        try:
            if entered := await enter(wire, self.door, self.guesses):
                self.strangers.pop(wire, None)
                connection = Connection(wire, entered[0], self.workers)
                self.connections.add(connection)
                self.has_sessions.set()
                try:
                    reason = await connection.run(entered[1])
                finally:
                    self.connections.discard(connection)
                await self._finish(connection.link.session, reason)
        except OUTAGES as error:
            logger.warning("A logon from %s could not be checked: %r", wire.address, error)
        except Exception:
            logger.exception("A connection from %s failed.", wire.address)
        finally:
            await wire.close()
            self.strangers.pop(wire, None)

    async def _look_for_news(self) -> None:
        while await self.has_sessions.wait():
            for connection in self.connections:
                try:
                    connection.look_for_news()
                except Exception:
                    # Its own turn meets the same fault, and ends it.
                    connection.wire.stirred.set()
            if not self.connections:
                self.has_sessions.clear()
            await asyncio.sleep(max(NEWS_SECONDS, len(self.connections) / MOST_LOOKS_A_SECOND))

    async def _repeat(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        is_failing = False
        while True:
            try:
                await work()
                is_failing = False
            except Exception as error:
                if not is_failing:
                    logger.warning("The gateway will try again: %r", error, exc_info=not isinstance(error, OUTAGES))
                is_failing = True
            await asyncio.sleep(ROUND_SECONDS)

    def _held(self) -> list[FixSession]:
        return [*(each.link.session for each in self.connections), *self.finishing.values()]

    async def _renew(self) -> None:
        links, started = [each.link for each in self.connections], time.monotonic()
        # Where one session is here twice, the later epoch is the one that counts.
        sessions = sorted(self._held(), key=lambda each: each.epoch)
        if epochs := {each.pk: each.epoch for each in sessions}:
            renewed = await self.keeper.run(leases.renew, epochs)
            for link in links:
                if link.session.pk in renewed and link.session.epoch == epochs[link.session.pk]:
                    link.renewed_at = max(link.renewed_at, started)

    async def _drop_cut_off(self) -> None:
        """With no database there can be no Logout. The firm's system should try another gateway."""
        for each in self.connections:
            if each.link.unrenewed_seconds > CUT_OFF_SECONDS:
                each.end(endings.GATEWAY_LOST)
                each.wire.abort()

    async def _check(self) -> None:
        """End the connections that may no longer be, and bring the others their limits."""
        connections = [each for each in self.connections if each.protocol]
        if not connections:
            return
        rows, bars = await self.watcher.run(_standing, [each.link.session.pk for each in connections])
        for each in connections:
            row = rows[each.link.session.pk]
            if row.epoch != each.link.session.epoch:
                each.end(endings.GATEWAY_LOST)
            elif row.password_digest != each.link.password_digest:
                each.end("The password was changed.")
            elif row.pk in bars:
                each.end(bars[row.pk])
            elif each.protocol:
                each.protocol.limits.change(row.rate_limit)

    async def _adopt(self) -> None:
        while not self.stopping.is_set():
            # After a stall, its own leases have lapsed too, and are about to be renewed.
            own = [each.pk for each in self._held()]
            if (session := await self.door.run(endings.take_abandoned, own)) is None:
                return
            self._spawn(self._finish(session, endings.GATEWAY_LOST))

    async def _finish(self, session: FixSession, reason: str) -> None:
        """If this fails, the lease lapses and some gateway adopts the session."""
        self.finishing[session.pk, session.epoch] = session
        try:
            owes_cancel = await self.door.run(endings.record_end, session, reason)
            await (self.cancellers if owes_cancel else self.door).run(endings.let_go, session)
        except OUTAGES as error:
            logger.warning("Session %s will be finished when its lease lapses: %r", session, error)
        except Exception:
            logger.exception("Session %s could not be finished.", session)
        finally:
            del self.finishing[session.pk, session.epoch]


def _standing(ids: list[int]) -> tuple[dict[int, FixSession], dict[int, str]]:
    rows = FixSession.objects.defer("progress").in_bulk(ids)
    return rows, bars_on(rows.values())
