"""The database as SQL, written by pg_dump and read by psql."""

import os
import subprocess
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from portal.backup.archive import pieces_of
from portal.runtime.data_dir import StartupError

# pg_dump writes this whatever the server, and one before version 17 refuses it.
NEWER_SETTING = b"SET transaction_timeout = 0;\n"
ADVICE = {
    "max_locks_per_transaction": "Raise max_locks_per_transaction on the server: the journal has a table for each day.",
    "SSL support is not compiled in": "Install PostgreSQL's own client programs: the wheel's have no TLS.",
}


def conninfo_of(connection: psycopg.Connection[Any]) -> str:
    """The way to the same database, less what only the Python driver's newer library may understand."""
    given = connection.info.get_parameters()
    kept = ("host", "port", "dbname", "user", "service", "passfile", "options", "connect_timeout", "sslmode")
    kept_too = ("sslrootcert", "sslcert", "sslkey", "sslcrl", "target_session_attrs", "keepalives_idle")
    parts = {name: value for name, value in given.items() if name in (*kept, *kept_too)}
    # Of several hosts, the one that answered.
    parts |= {"host": connection.info.host, "port": str(connection.info.port)}
    return make_conninfo(**parts, password=connection.info.password or None)


@contextmanager
def _running(program: Path, conninfo: str, *options: str, **pipes: Any) -> Iterator[subprocess.Popen[bytes]]:
    parts: dict[str, Any] = conninfo_to_dict(conninfo)
    # Any user of the machine can read a command line.
    secret = {"PGPASSWORD": parts.pop("password")} if "password" in parts else {}
    command = [str(program), "--no-password", f"--dbname={make_conninfo(**parts)}", *options]
    with tempfile.TemporaryFile() as errors:
        environment = os.environ | secret | {"LC_ALL": "C"}
        with subprocess.Popen(command, env=environment, stderr=errors, **pipes) as process:
            try:
                yield process
            except BaseException:
                process.kill()
                raise
        if process.returncode:
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip()
            advice = [text for sign, text in ADVICE.items() if sign in said]
            raise StartupError("\n".join([f"{program.name} failed: {said[:1000]}", *advice]))


def dump(programs: Path, conninfo: str, snapshot: str) -> Generator[bytes, None, None]:
    """As the transaction that exported the snapshot sees it. It names no role, so any owner can load it."""
    plain = ("--no-owner", "--no-privileges", "--no-tablespaces", "--no-comments", "--encoding=UTF8")
    alone = ("--no-publications", "--no-subscriptions", f"--snapshot={snapshot}")
    with _running(programs / "pg_dump", conninfo, *plain, *alone, stdout=subprocess.PIPE) as process:
        yield from pieces_of(cast(IO[bytes], process.stdout))


def load(programs: Path, conninfo: str, pieces: Iterable[bytes]) -> None:
    """All or nothing. psql's own --single-transaction would commit half a dump if this process died."""
    options = ("--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--file=-")
    with _running(programs / "psql", conninfo, *options, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        feed = cast(IO[bytes], process.stdin)
        # A closed pipe means that psql has stopped, and its own words say why.
        with suppress(BrokenPipeError), feed:
            feed.write(b"BEGIN;\n")
            for number, piece in enumerate(pieces):
                feed.write(piece if number else piece.replace(NEWER_SETTING, b"", 1))
            feed.write(b"\nANALYZE;\nCOMMIT;\n")
