"""500 subscribers to one busy book, and then readers that have stopped reading."""

import asyncio
import json
import socket
import tempfile
import time
from itertools import count
from pathlib import Path
from statistics import median

import psutil
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.demo import Demo, running_demo

SUBSCRIBERS = 500
STALLED = 20
SECONDS = 30
ORDERS_A_SECOND = 20
MEGABYTE = 10**6


class Trial:
    def __init__(self, demo: Demo) -> None:
        self.demo, self.numbers = demo, count()
        found = demo.get("trader", "/instruments/")["results"]
        self.books = [each for each in found if each["market"] == "AIM" and each["best_bid"]]
        self.url = demo.clients["trader"].base_url.copy_with(scheme="ws", path="/ws/v1/feed/")
        self.web = next(each for each in demo.process.children(recursive=True) if "web" in each.cmdline())

    async def subscribe(self, books: int, *, is_member: bool, stalls: bool = False) -> ClientConnection:
        line = socket.socket()
        if stalls:
            # Or the kernel would hold minutes of messages, and the server would never notice.
            line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 256)
        line.connect((self.url.host, self.url.port))
        headers = {"Authorization": self.demo.clients["other_trader"].headers["Authorization"]} if is_member else {}
        feed = await connect(str(self.url), sock=line, additional_headers=headers, ping_interval=None, close_timeout=0)
        await feed.send(json.dumps({"op": "watch", "isins": [each["isin"] for each in self.books[:books]]}))
        if stalls:
            feed.transport.pause_reading()
        return feed

    def trade(self, books: int, seconds: float) -> list[float]:
        """Gives the moment at which each contract's order was sent."""
        sent: list[float] = []
        start = time.perf_counter()
        while time.perf_counter() - start < seconds:
            book = self.books[len(sent) % books]
            terms = {"isin": book["isin"], "type": "limit", "qty": book["lot"], "price": book["last_price"]}
            self.demo.post("trader", "/orders/", client_id=f"b{next(self.numbers)}", side="buy", **terms)
            sent.append(time.perf_counter())
            self.demo.post("specialist", "/orders/", client_id=f"s{next(self.numbers)}", side="sell", **terms)
            time.sleep(max(start + 2 * len(sent) / ORDERS_A_SECOND - time.perf_counter(), 0))
        return sent

    async def lags(self) -> list[float]:
        """For each subscriber and contract: from the sending of its order to the first message that holds it."""
        before = self.demo.get("trader", f"/instruments/{self.books[0]['isin']}/book/")["trade_count"]
        feeds = [await self.subscribe(1, is_member=bool(number % 2)) for number in range(SUBSCRIBERS)]
        heard: list[list[float]] = [[] for _ in feeds]

        async def listen(feed: ClientConnection, times: list[float]) -> None:
            async for text in feed:
                message = json.loads(text)
                times += [time.perf_counter()] * (message.get("trade_count", 0) - before - len(times))

        tasks = [asyncio.create_task(listen(feed, times)) for feed, times in zip(feeds, heard, strict=True)]
        sent = await asyncio.to_thread(self.trade, 1, SECONDS)
        await asyncio.sleep(5)
        if any(task.done() for task in tasks) or any(len(times) != len(sent) for times in heard):
            raise SystemExit("A subscriber was dropped, or did not hear of every contract.")
        await asyncio.gather(*(feed.close() for feed in feeds), *tasks, return_exceptions=True)
        print(f"feed: {SUBSCRIBERS} subscribers each heard of {len(sent)} contracts, made in {SECONDS} seconds")
        return [at - start for times in heard for at, start in zip(times, sent, strict=True)]

    async def growth(self) -> tuple[int, int]:
        """What the web process grew by, and the bytes that stalled readers were owed meanwhile."""
        reader, owed = await self.subscribe(len(self.books), is_member=True), 0

        async def listen() -> None:
            nonlocal owed
            async for text in reader:
                owed += STALLED * len(text)

        task = asyncio.create_task(listen())
        stalled = [await self.subscribe(len(self.books), is_member=True, stalls=True) for _ in range(STALLED)]
        # Their fixed buffers fill in this time. Both spells end before the server drops them for missing its pings.
        await asyncio.to_thread(self.trade, len(self.books), 2 * SECONDS / 3)
        memory, owed = self.web.memory_info().rss, 0
        await asyncio.to_thread(self.trade, len(self.books), SECONDS / 2)
        grown, ports = self.web.memory_info().rss - memory, {feed.local_address[1] for feed in stalled}
        held = {
            each.raddr.port
            for each in self.web.net_connections()
            if each.raddr and each.status == psutil.CONN_ESTABLISHED
        }
        if task.done() or not ports <= held:
            raise SystemExit("A reader was dropped before the end, so the server's memory says nothing.")
        for feed in (reader, *stalled):
            feed.transport.abort()
        await asyncio.gather(task, return_exceptions=True)
        return grown, owed


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory(prefix="mezzanotte-bench-") as folder, running_demo(Path(folder, "venue")) as demo:
        trial = Trial(demo)
        grown, owed = asyncio.run(trial.growth())
        lags = asyncio.run(trial.lags())
    print(f"  Half were told within {median(lags):.2f} seconds, and all within {max(lags):.2f}")
    print(f"  {STALLED} stalled readers missed {owed / MEGABYTE:.1f} MB, and the server grew by {grown / MEGABYTE:.1f}")
    return {"feed_lag_vs_1s": max(lags), "feed_memory_vs_unread": max(grown, 0) / owed}
