"""Checks the settings in the environment before anything is started with them."""

import os
import re
from collections.abc import Callable
from email.utils import parseaddr
from importlib.util import find_spec
from ipaddress import ip_network
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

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


def _check_folder(path: str) -> None:
    if not (os.path.isabs(path) and os.path.isdir(path)):
        raise _Wrong("must be the whole path of a folder that exists")


def s3_options(url: str) -> dict[str, str]:
    """All that the client needs, so that it never looks for an address or credentials of its own."""
    parts = _split(url, "https", "http")
    _check_address(parts)
    bucket, _, prefix = parts.path.strip("/").partition("/")
    query = dict(parse_qsl(parts.query, strict_parsing=True))
    if not (parts.username and parts.password):
        raise _Wrong("must give an access key and its secret")
    if not re.fullmatch(r"[A-Za-z0-9._-]+", bucket):
        raise _Wrong("names no bucket")
    if set(query) - {"region"} or not re.fullmatch(r"[A-Za-z0-9-]+", region := query.get("region", "us-east-1")):
        raise ValueError
    return {
        "endpoint_url": f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}",
        "access_key": unquote(parts.username),
        "secret_key": unquote(parts.password),
        "bucket_name": bucket,
        "location": prefix,
        "region_name": region,
    }


def _check_s3(url: str) -> None:
    s3_options(url)
    if os.environ.get("MEZZANOTTE_DOCUMENTS_DIR"):
        raise _Wrong("cannot be set together with MEZZANOTTE_DOCUMENTS_DIR")
    if not (find_spec("storages") and find_spec("boto3")):
        raise _Wrong("needs the s3 extra: install mezzanotte[s3]")


def _check_networks(text: str) -> None:
    try:
        for each in text.split(","):
            ip_network(each.strip())
    except ValueError:
        raise _Wrong("must be addresses or networks, with commas between them") from None


# Each variable's check, and an example of its value.
VARIABLES: dict[str, tuple[Callable[[str], object], str]] = {
    "DATABASE_URL": (database_conninfo, "postgres://user:password@db.example.org:5432/venue"),
    "REDIS_URL": (_check_redis, "redis://:password@cache.example.org:6379/0"),
    "EMAIL_URL": (_check_mail_server, "smtp+tls://user:password@mail.example.org:587"),
    "EMAIL_FROM": (_check_sender, "Mezzanotte <venue@example.org>"),
    "CONSOB_EMAIL": (_check_sender, "markets@example.org"),
    "MEZZANOTTE_URL": (_check_own_address, "https://venue.example.org"),
    "MEZZANOTTE_PROXIES": (_check_networks, "10.0.0.5,10.0.1.0/24"),
    "MEZZANOTTE_S3_URL": (_check_s3, "https://key:secret@s3.example.org/bucket?region=eu-south-1"),
    "MEZZANOTTE_DOCUMENTS_DIR": (_check_folder, "/srv/documents"),
    "MEZZANOTTE_BACKUP_DIR": (_check_folder, "/srv/backups"),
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
