"""When each piece of regular work last finished, on whichever machine. Valkey may forget, which delays an alert."""

import time
from collections.abc import Collection
from contextlib import suppress

from redis import RedisError

from portal import valkey

KEY = "finished"
BACKUP = "backup"


def note_finished(name: str) -> None:
    with suppress(RedisError):
        valkey.client().hset(KEY, name, str(time.time()))


def seconds_since(names: Collection[str]) -> dict[str, float]:
    """Work of which there is no word counts from when this was first asked."""
    now = time.time()
    with valkey.client().pipeline(transaction=False) as pipeline:
        for name in names:
            pipeline.hsetnx(KEY, name, str(now))
        pipeline.hgetall(KEY)
        finished = pipeline.execute()[-1]
    return {name: max(0, now - float(finished.get(name.encode(), now))) for name in names}
