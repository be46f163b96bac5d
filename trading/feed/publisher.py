"""Sends committed changes to Channels a few times a second, from a thread that never holds the sequencer up."""

import asyncio
import json
import logging
import threading
from collections.abc import Iterable

from channels.layers import get_channel_layer
from django.db import connection

from portal.web.middleware import OUTAGES
from trading.feed.messages import (
    DEPTHS,
    Message,
    book_group,
    book_messages,
    firm_group,
    for_audience,
    orders_message,
    pending_requests,
    request_message,
)

logger = logging.getLogger(__name__)
INTERVAL_SECONDS = 0.2


def envelope(message: Message) -> Message:
    """Encoded once here, however many sockets it goes to."""
    topic = message["isin"] if message["type"] == "book" else message["type"] + message.get("isin", "")
    return {"type": "feed.update", "topic": topic, "seq": message["seq"], "text": json.dumps(message)}


class Publisher:
    def __init__(self) -> None:
        self.books: set[str] = set()
        self.firms: set[int] = set()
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

    def mark(self, books: Iterable[str], firms: Iterable[int], *, is_urgent: bool = False) -> None:
        with self.lock:
            self.books.update(books)
            self.firms.update(firms)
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
                try:
                    if books or firms:
                        runner.run(_send(_updates(books, firms)))
                except OUTAGES as error:
                    # Each socket checks for what it missed every few seconds.
                    logger.warning("Market data was not published: %r", error)
                    connection.close()
        connection.close()


def _updates(books: set[str], firms: set[int]) -> list[tuple[str, Message]]:
    return [
        *(
            (firm_group(summary.instrument.liquidity_provider_id or 0), envelope(request_message(summary)))
            for summary in pending_requests().filter(instrument__isin__in=books)
        ),
        *(
            (book_group(message["isin"], audience), envelope(for_audience(message, audience)))
            for message in book_messages(books)
            for audience in DEPTHS
        ),
        *((firm_group(firm), envelope(orders_message(firm))) for firm in firms),
    ]


async def _send(updates: list[tuple[str, Message]]) -> None:
    layer = get_channel_layer()
    for group, update in updates:
        await layer.group_send(group, update)
