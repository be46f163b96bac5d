"""The servers that the environment names in place of the embedded ones."""

import os

import psycopg
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from portal.runtime.data_dir import DataDir, StartupError
from portal.runtime.environment import database_conninfo

SERVER_VARIABLES = ("DATABASE_URL", "REDIS_URL")
WAIT_SECONDS = 5


def named_servers() -> list[str]:
    return [name for name in SERVER_VARIABLES if os.environ.get(name)]


def require_same_servers(data: DataDir) -> None:
    """An embedded server must not stand in for an outside one: it would be an empty venue."""
    if missing := [name for name in data.read().get("outside_servers", []) if name not in named_servers()]:
        raise StartupError(
            f"The venue in {data.path} uses outside servers. Set {' and '.join(missing)} as when it last ran."
        )


def require_answers() -> None:
    """The venue's processes wait for a server for ever, which at a start would only hide a wrong address."""
    try:
        if url := os.environ.get("DATABASE_URL"):
            psycopg.connect(database_conninfo(url), connect_timeout=WAIT_SECONDS).close()
    except psycopg.Error as error:
        raise StartupError(f"The server in DATABASE_URL cannot be used: {error}") from error
    try:
        if url := os.environ.get("REDIS_URL"):
            with redis.Redis.from_url(
                url, socket_timeout=WAIT_SECONDS, socket_connect_timeout=WAIT_SECONDS, retry=Retry(NoBackoff(), 0)
            ) as client:
                client.ping()
    except redis.RedisError as error:
        raise StartupError(f"The server in REDIS_URL cannot be used: {error}") from error
