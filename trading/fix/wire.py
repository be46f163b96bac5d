"""One socket, with a bound on what waits in either direction."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import cast

from trading.fix.framing import MOST_BYTES, Framer, Garbled

MOST_UNREAD_BYTES = 4 * MOST_BYTES
MOST_UNSENT_BYTES = 4 * 1024 * 1024
# How long a client may leave that much unread.
STALL_SECONDS = 5.0
LINGER_SECONDS = 2.0


class Stalled(Exception):
    pass


class Wire(asyncio.Protocol):
    def __init__(self, on_connection: Callable[["Wire"], None]) -> None:
        self.on_connection = on_connection
        self.framer = Framer()
        self.stirred, self.has_room, self.gone = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self.has_room.set()
        # The client will send no more.
        self.is_ended = False
        self.has_spoken = self.is_paused = self.is_closing = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.transport.set_write_buffer_limits(MOST_UNSENT_BYTES, MOST_UNSENT_BYTES * 3 // 4)
        self.address = str((transport.get_extra_info("peername") or ["unknown"])[0])
        self.is_encrypted = transport.get_extra_info("sslcontext") is not None
        self.on_connection(self)

    def data_received(self, data: bytes) -> None:
        if self.is_closing:
            return
        self.has_spoken = True
        self.framer.buffer += data
        if len(self.framer.buffer) > MOST_UNREAD_BYTES and not self.is_paused:
            self.is_paused = True
            self.transport.pause_reading()
        self.stirred.set()

    def eof_received(self) -> bool:
        """What it sent before is still answered."""
        self.is_ended = True
        self.stirred.set()
        return not (self.is_encrypted or self.is_closing)

    def connection_lost(self, error: Exception | None) -> None:
        self.is_ended = True
        for event in (self.stirred, self.has_room, self.gone):
            event.set()

    def pause_writing(self) -> None:
        self.has_room.clear()

    def resume_writing(self) -> None:
        self.has_room.set()

    def take(self, most_bytes: int = MOST_BYTES) -> bytes | Garbled | None:
        frame = self.framer.take(most_bytes)
        if self.is_paused and len(self.framer.buffer) < MOST_UNREAD_BYTES // 2:
            self._read_on()
        return frame

    async def wait(self, seconds: float) -> None:
        """Until something arrives, or somebody sets `stirred`."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self.stirred.wait()
        self.stirred.clear()

    async def send(self, data: bytes) -> None:
        if data and not self.transport.is_closing():
            self.transport.write(data)
        if not self.has_room.is_set():
            try:
                await asyncio.wait_for(self.has_room.wait(), STALL_SECONDS)
            except TimeoutError:
                raise Stalled("The firm's system does not read what it is sent.") from None

    async def close(self) -> None:
        """Closing with input unread would reset the connection, and could lose the Logout on its way."""
        self.is_closing = True
        self.framer.buffer.clear()
        if not self.transport.is_closing():
            self._read_on()
            if self.transport.can_write_eof() and not self.is_ended:
                with suppress(OSError):
                    self.transport.write_eof()
            else:
                self.transport.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(self.gone.wait(), LINGER_SECONDS)
        self.abort()

    def abort(self) -> None:
        if not self.gone.is_set():
            self.transport.abort()

    def _read_on(self) -> None:
        if self.is_paused and not self.transport.is_closing():
            self.is_paused = False
            self.transport.resume_reading()
