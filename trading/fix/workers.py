"""Threads for whatever waits. Each keeps one connection to the database, however many sessions there are."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from django.db import DatabaseError, InterfaceError, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper

T = TypeVar("T")
# A connection that has been idle for longer is tried first, since the server may have been restarted.
TRUSTED_SECONDS = 0.2


class Workers:
    def __init__(self, count: int, name: str) -> None:
        self.pool = ThreadPoolExecutor(count, name, initializer=self._enrol)
        self.own = threading.local()
        self.connections: list[BaseDatabaseWrapper] = []

    async def run(self, call: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self.pool, self._call, call, arguments)

    def close(self) -> None:
        self.pool.shutdown()
        for each in self.connections:
            each.inc_thread_sharing()
            each.close()

    def _enrol(self) -> None:
        self.own.used_at = 0.0
        self.connections.append(connections["default"])

    def _call(self, call: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        is_doubtful = time.monotonic() - self.own.used_at > TRUSTED_SECONDS
        if is_doubtful and connection.connection is not None and not connection.is_usable():
            connection.close()
        try:
            return call(*arguments)
        except (DatabaseError, InterfaceError):
            with suppress(DatabaseError, InterfaceError):
                connection.close()
            raise
        finally:
            self.own.used_at = time.monotonic()
