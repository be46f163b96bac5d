"""One WebSocket of the live feed. docs/feed.md gives its messages."""

import asyncio
import json
from contextlib import suppress
from typing import Annotated, Literal

import msgspec
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.utils.translation import gettext as _

from portal.web.middleware import OUTAGES
from trading.feed import messages
from trading.feed.hub import RIGHTS_CHANGED, TRY_AGAIN, heartbeat, hub
from trading.feed.rights import rights_of

MOST_SUBSCRIPTIONS = 50
MOST_BYTES = 4096

Isin = Annotated[str, msgspec.Meta(pattern=r"^[A-Z0-9]{12}\Z")]


class Watch(msgspec.Struct, forbid_unknown_fields=True):
    """Replaces the socket's subscriptions."""

    op: Literal["watch"]
    isins: list[Isin]


def _read(message: str | bytes) -> set[str]:
    if len(message) > MOST_BYTES:
        raise ValueError(_("A message holds at most %(most)d bytes.") % {"most": MOST_BYTES})
    isins = set(msgspec.json.decode(message, type=Watch).isins)
    if len(isins) > MOST_SUBSCRIPTIONS:
        problem = _("A socket watches at most %(most)d instruments, and this asks for %(count)d.")
        raise ValueError(problem % {"most": MOST_SUBSCRIPTIONS, "count": len(isins)})
    return isins


class FeedConsumer(AsyncWebsocketConsumer):
    # The process's hub listens to the channel layer for every socket.
    channel_layer_alias = ""

    async def connect(self) -> None:
        self.own: set[str] = set()
        self.books: dict[str, str] = {}
        # The newest unsent text of each topic. A slow reader's backlog merges here, so it never grows.
        self.unsent: dict[str, str] = {}
        self.close_code: int | None = None
        self.has_work = asyncio.Event()
        await self.accept()
        self.writer = asyncio.create_task(self._write())
        try:
            await self._admit()
        except OUTAGES:
            self.end(TRY_AGAIN)

    async def _admit(self) -> None:
        authorization = dict(self.scope["headers"]).get(b"authorization", b"").decode("latin-1")
        rights = await database_sync_to_async(rights_of)(authorization, self.scope["session"].session_key)
        if rights is None:
            self.end(RIGHTS_CHANGED)
            return
        self.rights, firm_id = rights, rights.standing.firm_id
        self.own = {messages.news_group(rights.standing.audience), *([messages.firm_group(firm_id)] if firm_id else [])}
        self.queue("heartbeat", await database_sync_to_async(heartbeat)())
        await hub.join(self, self.own)

    async def disconnect(self, code: int) -> None:
        self.writer.cancel()
        hub.sockets.discard(self)
        await hub.leave(self, [*self.own, *self.books])

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        if self.close_code is not None:
            return
        try:
            isins = _read(text_data or bytes_data or b"")
        except (msgspec.DecodeError, ValueError, RecursionError) as error:
            self._queue_error(str(error))
            return
        before, self.books = (
            self.books,
            {messages.book_group(isin, self.rights.standing.audience): isin for isin in isins},
        )
        try:
            await hub.leave(self, before.keys() - self.books.keys())
            unknown = await hub.join(self, self.books.keys() - before.keys())
        except OUTAGES:
            self.end(TRY_AGAIN)
            return
        if unknown:
            names = ", ".join(sorted(self.books[group] for group in unknown))
            self._queue_error(_("There is no book for: %(isins)s.") % {"isins": names})

    def queue(self, topic: str, text: str) -> None:
        if self.close_code is None:
            self.unsent[topic] = text
            self.has_work.set()

    def end(self, code: int) -> None:
        self.close_code = code
        self.unsent.clear()
        self.has_work.set()

    def _queue_error(self, reason: str) -> None:
        self.queue("error", json.dumps({"type": "error", "reason": reason}))

    async def _write(self) -> None:
        # The reader may have gone before the consumer hears of it.
        with suppress(OSError):
            while self.close_code is None:
                await self.has_work.wait()
                self.has_work.clear()
                while self.unsent:
                    await self.send(self.unsent.pop(next(iter(self.unsent))))
            is_refused = self.close_code == RIGHTS_CHANGED
            await self.close(self.close_code, _("The sign-in, token or role has ended.") if is_refused else None)
