"""Which firms have the feed open, as each web process last reported."""

import json
import time
from collections import Counter
from typing import cast

from portal import valkey

KEY = "feed:connections"
FRESH_SECONDS = 10


def report(process: str, sockets: Counter[int]) -> None:
    """By firm, with 0 for everyone else."""
    valkey.client().hset(KEY, process, json.dumps([time.time(), sockets]))


def connected() -> Counter[int]:
    total: Counter[int] = Counter()
    for process, text in cast(dict[bytes, bytes], valkey.client().hgetall(KEY)).items():
        at, sockets = json.loads(text)
        if time.time() - at > FRESH_SECONDS:
            valkey.client().hdel(KEY, process.decode())
        else:
            total.update({int(firm): count for firm, count in sockets.items()})
    return total
