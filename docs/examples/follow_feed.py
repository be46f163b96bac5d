"""Prints each trade and each change of the best prices. It needs `websockets`, which comes with Mezzanotte.

MEZZANOTTE_TOKEN=... python follow_feed.py http://127.0.0.1:8000 ITDEMO000010
"""

import asyncio
import json
import os
import sys
from typing import Any

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

RIGHTS_CHANGED = 4001


def show(book: dict[str, Any], before: dict[str, Any] | None) -> None:
    known = {trade["id"] for trade in (before or book)["trades"]}
    for trade in reversed(book["trades"]):
        if trade["id"] not in known:
            print(book["isin"], "trade", trade["qty"], "at", trade["price"], flush=True)
    top = [book["phase"], book["bids"][:1], book["asks"][:1]]
    if before is None or top != [before["phase"], before["bids"][:1], before["asks"][:1]]:
        print(book["isin"], *top, flush=True)


async def follow(url: str, isins: list[str]) -> None:
    token = os.environ.get("MEZZANOTTE_TOKEN")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    books: dict[str, Any] = {}
    # This loop connects again whenever the socket drops.
    async for socket in connect(f"{url.replace('http', 'ws', 1)}/ws/v1/feed/", additional_headers=headers):
        try:
            await socket.send(json.dumps({"op": "watch", "isins": isins}))
            while True:
                message = json.loads(await socket.recv())
                if message["type"] == "book":
                    show(message, books.get(message["isin"]))
                    books[message["isin"]] = message
                elif message["type"] == "error":
                    sys.exit(message["reason"])
        except ConnectionClosed as closed:
            if closed.rcvd and closed.rcvd.code == RIGHTS_CHANGED:
                sys.exit(closed.rcvd.reason)
            await asyncio.sleep(1)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    asyncio.run(follow(sys.argv[1].rstrip("/"), sys.argv[2:]))
