"""Checks the settings in the environment before anything is started with them."""

import os
import re
from collections.abc import Callable
from email.utils import parseaddr
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ
import psycopg
import redis
from psycopg.conninfo import make_conninfo

from portal.runtime.data_dir import StartupError

# Django reads these itself, and does not pass them to PostgreSQL.
DJANGO_OPTIONS = ("assume_role", "isolation_level", "pool", "server_side_binding")


class _Wrong(Exception):
    """Says what is wrong with a value without quoting it, since it may hold a password."""


def _split(url: str, *schemes: str) -> SplitResult:
    parts = urlsplit(url)
    if parts.scheme not in schemes:
        raise _Wrong(f"must start with one of {', '.join(f'{scheme}://' for scheme in schemes)}")
    return parts


def _check_address(parts: SplitResult) -> None:
    if not parts.hostname:
        raise _Wrong("names no host")
    parts.hostname.encode("idna")
    if re.search(r"\s", parts.hostname) or parts.port == 0:
        raise ValueError


def database_conninfo(url: str) -> str:
    """The connection that Django makes of DATABASE_URL, as psycopg takes it."""
    _split(url, "postgres", "postgresql", "psql", "pgsql")
    config: dict[str, Any] = environ.Env.db_url_config(url)
    options = {name: value for name, value in config.get("OPTIONS", {}).items() if name not in DJANGO_OPTIONS}
    if not config["NAME"] and "service" not in options:
        raise _Wrong("names no database")
    parts = {name.lower(): config[name] for name in ("USER", "PASSWORD", "HOST", "PORT")} | {"dbname": config["NAME"]}
    return make_conninfo(**options | {name: value for name, value in parts.items() if value})


def _check_redis(url: str) -> None:
    parts = _split(url, "redis", "rediss", "unix")
    if parts.scheme != "unix":
        _check_address(parts)
        if not re.fullmatch(r"/?[0-9]*", parts.path):
            raise _Wrong("must give its database as a number")
    # This opens nothing, and refuses an unknown option.
    redis.ConnectionPool.from_url(url).make_connection()


def _check_mail_server(url: str) -> None:
    parts = _split(url, *environ.Env.EMAIL_SCHEMES)
    if parts.scheme.startswith("smtp"):
        _check_address(parts)
    environ.Env.email_url_config(url)


def _check_sender(sender: str) -> None:
    if not sender.isprintable() or not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(sender)[1]):
        raise _Wrong("is not an email address")


def _check_own_address(url: str) -> None:
    parts = _split(url, "https", "http")
    _check_address(parts)
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise _Wrong("must end after its host and port")


# Each variable's check, and an example of its value.
def _check_folder(path: str) -> None:
    if not (os.path.isabs(path) and os.path.isdir(path)):
        raise _Wrong("must be the whole path of a folder that exists")


VARIABLES: dict[str, tuple[Callable[[str], object], str]] = {
    "DATABASE_URL": (database_conninfo, "postgres://user:password@db.example.org:5432/venue"),
    "REDIS_URL": (_check_redis, "redis://:password@cache.example.org:6379/0"),
    "EMAIL_URL": (_check_mail_server, "smtp+tls://user:password@mail.example.org:587"),
    "EMAIL_FROM": (_check_sender, "Mezzanotte <venue@example.org>"),
    "CONSOB_EMAIL": (_check_sender, "markets@example.org"),
    "MEZZANOTTE_URL": (_check_own_address, "https://venue.example.org"),
    "MEZZANOTTE_EXCHANGE_DIR": (_check_folder, "/srv/depository"),
    "MEZZANOTTE_ISO20022_DIR": (_check_folder, "/srv/iso20022"),
}


def check_environment() -> None:
    problems = []
    for name, (check, example) in VARIABLES.items():
        try:
            if value := os.environ.get(name):
                check(value)
        except (_Wrong, ValueError, TypeError, psycopg.Error, redis.RedisError) as error:
            cause = error if isinstance(error, _Wrong) else "has a host, port or option that cannot be read"
            problems.append(f"{name} {cause}. For example: {example}")
    if problems:
        raise StartupError("\n".join(problems))
