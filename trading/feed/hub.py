"""A web process hears each update once, and hands it to all its sockets. It checks for all of them at once too."""

import asyncio
import json
import logging
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from typing import Protocol

from channels.db import database_sync_to_async
from channels.layers import get_channel_layer
from django.utils import timezone
from redis import RedisError

from portal import clock
from portal.parameters.loading import keep_rulebook_fresh
from portal.web.middleware import OUTAGES
from trading.feed import connections
from trading.feed.messages import Message
from trading.feed.models import BookSummary
from trading.feed.publisher import book_updates, firm_updates, news_updates
from trading.feed.rights import Rights, lapsed
from trading.sequencer.routing import all_answering

logger = logging.getLogger(__name__)
CHECK_SECONDS = 3
RIGHTS_CHANGED = 4001
TRY_AGAIN = 4013


class Socket(Protocol):
    rights: Rights

    def queue(self, topic: str, text: str) -> None: ...

    def end(self, code: int) -> None: ...


def heartbeat() -> str:
    at = timezone.localtime(clock.now()).isoformat()
    return json.dumps({"type": "heartbeat", "at": at, "trading": all_answering()})


@database_sync_to_async
def _stored(seqs: dict[str, int]) -> list[Message]:
    """The updates that the tables hold for some groups, except books that are no newer than `seqs` says."""
    names = {
        kind: [group.split(".")[1] for group in seqs if group.startswith(kind)] for kind in ("book", "firm", "news")
    }
    books = dict(BookSummary.objects.filter(instrument__isin__in=names["book"]).values_list("instrument__isin", "seq"))
    behind = {isin for group, seq in seqs.items() if books.get(isin := group.split(".")[1], -1) > seq}
    return book_updates(behind) + firm_updates(map(int, names["firm"])) + (news_updates() if names["news"] else [])


@database_sync_to_async
def _survey(process: str, held: list[Rights]) -> tuple[set[Rights], str]:
    keep_rulebook_fresh()
    with suppress(RedisError):
        connections.report(process, Counter(each.standing.firm_id or 0 for each in held))
    return lapsed(set(held)), heartbeat()


class Hub:
    def __init__(self) -> None:
        self.sockets: set[Socket] = set()
        self.groups: dict[str, set[Socket]] = {}
        # By group, the newest update of each topic.
        self.latest: dict[str, dict[str, Message]] = {}
        self.channel = ""
        self.tasks: list[asyncio.Task[None]] = []
        self.lock = asyncio.Lock()

    async def join(self, socket: Socket, groups: Collection[str]) -> set[str]:
        """The socket gets each group's present picture. Gives the groups that have none."""
        self.sockets.add(socket)
        async with self.lock:
            if not self.channel:
                self.channel = await get_channel_layer().new_channel()
                self.tasks = [asyncio.create_task(self._listen()), asyncio.create_task(self._check())]
            for group in groups:
                if group not in self.groups:
                    await get_channel_layer().group_add(group, self.channel)
                    self.groups[group], self.latest[group] = set(), {}
                self.groups[group].add(socket)
                for topic, update in self.latest[group].items():
                    # A request for execution is over in a moment.
                    if not topic.startswith("rfe"):
                        socket.queue(topic, update["text"])
        await self._catch_up([group for group in groups if not self.latest.get(group)])
        return {group for group in groups if not self.latest.get(group)}

    async def leave(self, socket: Socket, groups: Collection[str]) -> None:
        async with self.lock:
            for group in [group for group in groups if group in self.groups]:
                self.groups[group].discard(socket)
                if not self.groups[group]:
                    del self.groups[group], self.latest[group]
                    with suppress(RedisError):
                        await get_channel_layer().group_discard(group, self.channel)

    def _hand_out(self, update: Message) -> None:
        latest, topic = self.latest.get(update["group"]), update["topic"]
        if latest is not None and (topic not in latest or update["seq"] > latest[topic]["seq"]):
            latest[topic] = update
            for socket in self.groups[update["group"]]:
                socket.queue(topic, update["text"])

    async def _listen(self) -> None:
        while True:
            try:
                self._hand_out(await get_channel_layer().receive(self.channel))
            except RedisError:
                await asyncio.sleep(1)

    async def _catch_up(self, groups: Collection[str]) -> None:
        """The channel layer can lose a message, so the tables have the last word."""
        seqs = {
            group: max((each["seq"] for each in self.latest.get(group, {}).values()), default=-1) for group in groups
        }
        for update in await _stored(seqs) if seqs else []:
            self._hand_out(update)

    async def _check(self) -> None:
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            sockets = list(self.sockets)
            try:
                if sockets:
                    await self._check_each(sockets)
            except Exception as error:
                # Nobody may go on listening while rights cannot be checked.
                logger.warning("The feed's sockets are closed: %r", error, exc_info=not isinstance(error, OUTAGES))
                for socket in sockets:
                    socket.end(TRY_AGAIN)

    async def _check_each(self, sockets: list[Socket]) -> None:
        gone, beat = await _survey(self.channel, [socket.rights for socket in sockets])
        for socket in sockets:
            if socket.rights in gone:
                socket.end(RIGHTS_CHANGED)
            else:
                socket.queue("heartbeat", beat)
        await self._catch_up(list(self.groups))


hub = Hub()
