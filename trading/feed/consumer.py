"""One WebSocket of the live feed. docs/api.md gives its messages."""

import asyncio
import json
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import msgspec
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncWebsocketConsumer
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from portal import clock
from portal.accounts.access import only
from portal.web.middleware import OUTAGES
from trading.feed import messages
from trading.feed.messages import Message
from trading.feed.models import BookSummary
from trading.feed.publisher import envelope
from trading.orders.queries import OWNERS
from trading.sequencer import mailbox

MOST_SUBSCRIPTIONS = 50
CHECK_SECONDS = 3
RIGHTS_CHANGED = 4001
TRY_AGAIN = 4013

Isin = Annotated[str, msgspec.Meta(pattern=r"^[A-Z0-9]{12}\Z")]


class Watch(msgspec.Struct, forbid_unknown_fields=True):
    """Replaces the socket's subscriptions."""

    op: Literal["watch"]
    isins: Annotated[list[Isin], msgspec.Meta(max_length=MOST_SUBSCRIPTIONS)]


@dataclass(frozen=True)
class Rights:
    user_id: int | None
    audience: str
    # A direct-access customer hears of its own orders as a firm does.
    firm_id: int | None


@database_sync_to_async
def _rights_of(session: Any) -> Rights:
    """Read afresh, because a socket outlives a sign-out or the loss of a role."""
    request = HttpRequest()
    request.session = SessionStore(session.session_key)
    user = auth.get_user(request)
    firm_id = getattr(user, "organisation_id", None) if only(*OWNERS).admits(user) else None
    return Rights(user.pk, messages.audience_of(user), firm_id)


@database_sync_to_async
def _missed(seqs: dict[str, int], isins: set[str], rights: Rights) -> list[Message]:
    stored = BookSummary.objects.filter(instrument__isin__in=isins).values_list("instrument__isin", "seq")
    behind = [isin for isin, seq in stored if seq > seqs.get(isin, -1)]
    found = [messages.for_audience(each, rights.audience) for each in messages.book_messages(behind)] if behind else []
    return found + ([messages.orders_message(rights.firm_id)] if rights.firm_id else [])


class FeedConsumer(AsyncWebsocketConsumer):
    async def connect(self) -> None:
        self.isins: set[str] = set()
        self.seqs: dict[str, int] = {}
        # The newest unsent text of each topic. A slow reader's backlog merges here, so it never grows.
        self.unsent: dict[str, str] = {}
        self.has_unsent = asyncio.Event()
        self.tasks: list[asyncio.Task[None]] = []
        self.rights = await _rights_of(self.scope["session"])
        if self.rights.firm_id:
            await self._join(messages.firm_group(self.rights.firm_id))
        await self.accept()
        self.tasks = [asyncio.create_task(self._write()), asyncio.create_task(self._check())]

    async def disconnect(self, code: int) -> None:
        for task in self.tasks:
            task.cancel()

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        try:
            wanted = set(msgspec.json.decode(text_data or bytes_data or b"", type=Watch).isins)
        except (msgspec.DecodeError, UnicodeError) as error:
            self._queue_error(str(error))
            return
        for isin in self.isins - wanted:
            group = messages.book_group(isin, self.rights.audience)
            self.groups.remove(group)
            await self.channel_layer.group_discard(group, self.channel_name)
            self.seqs.pop(isin, None)
        for isin in wanted - self.isins:
            await self._join(messages.book_group(isin, self.rights.audience))
        self.isins = wanted
        await self._catch_up()
        if unknown := wanted - set(self.seqs):
            self._queue_error(_("There is no book for: %(isins)s.") % {"isins": ", ".join(sorted(unknown))})

    async def feed_update(self, update: Message) -> None:
        topic = update["topic"]
        if (topic.startswith(("orders", "rfe")) or topic in self.isins) and update["seq"] > self.seqs.get(topic, -1):
            self.seqs[topic] = update["seq"]
            self._queue(topic, update["text"])

    async def _join(self, group: str) -> None:
        # Channels leaves each of `groups` when the socket closes.
        self.groups.append(group)
        await self.channel_layer.group_add(group, self.channel_name)

    def _queue(self, topic: str, text: str) -> None:
        self.unsent[topic] = text
        self.has_unsent.set()

    def _queue_error(self, reason: str) -> None:
        self._queue("error", json.dumps({"type": "error", "reason": reason}))

    async def _write(self) -> None:
        while await self.has_unsent.wait():
            self.has_unsent.clear()
            while self.unsent:
                await self.send(self.unsent.pop(next(iter(self.unsent))))

    async def _catch_up(self) -> None:
        """The channel layer can lose a message, so the tables have the last word."""
        for message in await _missed(dict(self.seqs), self.isins, self.rights):
            await self.feed_update(envelope(message))

    async def _check(self) -> None:
        try:
            while await _rights_of(self.scope["session"]) == self.rights:
                await self._catch_up()
                self._queue("heartbeat", json.dumps(await _heartbeat()))
                await asyncio.sleep(CHECK_SECONDS)
        except OUTAGES:
            await self.close(TRY_AGAIN)
        else:
            await self.close(RIGHTS_CHANGED)


@database_sync_to_async
def _heartbeat() -> Message:
    return {"type": "heartbeat", "at": timezone.localtime(clock.now()).isoformat(), "trading": mailbox.is_answering()}
