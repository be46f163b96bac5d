"""The servers that the environment names in place of the embedded ones."""

import os

import psycopg
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from portal.runtime.data_dir import DataDir, StartupError
from portal.runtime.environment import database_conninfo

SERVER_VARIABLES = ("DATABASE_URL", "REDIS_URL")
DOCUMENT_VARIABLES = ("MEZZANOTTE_DOCUMENTS_DIR", "MEZZANOTTE_S3_URL")
WAIT_SECONDS = 5
# What a command would otherwise keep in the data directory, where no other machine could see it.
SHARED = {
    DOCUMENT_VARIABLES: {"web", "worker", "verify", "backup", "prepare", "order_records"},
    ("MEZZANOTTE_URL",): {"web", "worker"},
    ("EMAIL_URL",): {"web", "worker"},
    ("MEZZANOTTE_EXCHANGE_DIR",): {"worker"},
}


def named_servers() -> list[str]:
    return [name for name in (*SERVER_VARIABLES, *DOCUMENT_VARIABLES) if os.environ.get(name)]


def has_outside_servers() -> bool:
    return all(os.environ.get(name) for name in SERVER_VARIABLES)


def stands_alone(data: DataDir) -> bool:
    """Whether the environment is all that there is of the venue on this machine."""
    return has_outside_servers() and bool(os.environ.get("SECRET_KEY")) and not data.is_established()


def require_shared_settings(data: DataDir, command: str) -> None:
    """For a command with no data directory. A secret key of its own would undo the others' sign-ins and links."""
    needed = [("SECRET_KEY",), *(names for names, commands in SHARED.items() if command in commands)]
    if lacking := [" or ".join(names) for names in needed if not any(map(os.environ.get, names))]:
        raise StartupError(
            f"There is no venue in {data.path}. To run without a data directory, set these as on the venue's other "
            f"machines: {'; '.join(lacking)}."
        )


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
