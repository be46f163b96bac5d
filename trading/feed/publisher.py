"""Sends committed changes to Channels a few times a second, from a thread that never holds the sequencer up."""

import asyncio
import json
import logging
import threading
from collections.abc import Collection, Iterable

from channels.layers import get_channel_layer
from django.db import connection

from portal.web.middleware import OUTAGES
from trading.feed.messages import (
    AUDIENCES,
    Message,
    book_group,
    book_messages,
    firm_group,
    for_audience,
    news_group,
    news_message,
    orders_message,
    pending_requests,
    request_message,
)

logger = logging.getLogger(__name__)
INTERVAL_SECONDS = 0.2


def envelope(group: str, message: Message) -> Message:
    """Encoded once here, however many sockets it goes to."""
    topic, text = message["type"] + message.get("isin", ""), json.dumps(message, separators=(",", ":"))
    return {"type": "feed.update", "group": group, "topic": topic, "seq": message["seq"], "text": text}


def book_updates(isins: Collection[str]) -> list[Message]:
    return [
        envelope(book_group(message["isin"], audience), for_audience(message, audience))
        for message in (book_messages(isins) if isins else [])
        for audience in AUDIENCES
    ]


def firm_updates(firms: Iterable[int]) -> list[Message]:
    return [envelope(firm_group(firm), orders_message(firm)) for firm in firms]


def news_updates() -> list[Message]:
    return [envelope(news_group(audience), news_message(audience)) for audience in AUDIENCES]


class Publisher:
    def __init__(self) -> None:
        self.books: set[str] = set()
        self.firms: set[int] = set()
        self.has_news = False
        self.lock = threading.Lock()
        self.stop = threading.Event()
        self.wake = threading.Event()
        self.thread = threading.Thread(target=self._run, name="publisher", daemon=True)

    def __enter__(self) -> "Publisher":
        self.thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop.set()
        self.wake.set()
        self.thread.join(2)

    def mark(
        self, books: Iterable[str], firms: Iterable[int], *, is_urgent: bool = False, has_news: bool = False
    ) -> None:
        with self.lock:
            self.books.update(books)
            self.firms.update(firms)
            self.has_news |= has_news
        if is_urgent:
            self.wake.set()

    def _run(self) -> None:
        # One loop for the thread's life, so that the layer keeps its connection.
        with asyncio.Runner() as runner:
            while not self.stop.is_set():
                self.wake.wait(INTERVAL_SECONDS)
                self.wake.clear()
                with self.lock:
                    books, firms, self.books, self.firms = self.books, self.firms, set(), set()
                    has_news, self.has_news = self.has_news, False
                try:
                    if books or firms or has_news:
                        runner.run(_send(_updates(books, firms) + (news_updates() if has_news else [])))
                except OUTAGES as error:
                    # Each web process checks for what it missed every few seconds.
                    logger.warning("Market data was not published: %r", error)
                    connection.close()
        connection.close()


def _updates(books: set[str], firms: set[int]) -> list[Message]:
    requests = [
        envelope(firm_group(summary.instrument.liquidity_provider_id or 0), request_message(summary))
        for summary in pending_requests().filter(instrument__isin__in=books)
    ]
    return requests + book_updates(books) + firm_updates(firms)


async def _send(updates: list[Message]) -> None:
    layer = get_channel_layer()
    for update in updates:
        await layer.group_send(update["group"], update)
