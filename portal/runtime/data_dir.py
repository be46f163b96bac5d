"""The folder that holds one venue, and how to find its services."""

import fcntl
import hashlib
import json
import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ENVIRONMENT_VARIABLE = "MEZZANOTTE_DATA_DIR"
DEFAULT = ".mezzanotte"
FORMAT = 1
FOLDERS = ("database", "documents", "logs", "outbox", "run", "static")
# A socket's whole path must fit in about 100 bytes, and it is written into URLs and option lists.
PLAIN_SHORT_PATH = re.compile(r"[A-Za-z0-9_./-]{1,70}")


class StartupError(Exception):
    """A problem that the person at the terminal can mend, in words for them."""


class AlreadyRunning(StartupError):
    pass


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.new")


def write_private(path: Path, text: str) -> None:
    """Write a file that only its owner can read. After a crash it is whole, or as it was."""
    draft = draft_of(path)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


class DataDir:
    def __init__(self, path: str | Path | None = None) -> None:
        self.path = Path(path or os.environ.get(ENVIRONMENT_VARIABLE) or DEFAULT).expanduser().resolve()
        self.venue_file = self.path / "venue.json"
        self.secret_file = self.path / "secret.key"
        self.demo_file = self.path / "demo.json"
        self.restoring_file = self.path / "restore-unfinished"
        self.run = self.path / "run"
        self.demo_ready_file = self.run / "demo-ready.json"
        self.partitions_file = self.run / "partitions"
        self.no_administrator_file = self.run / "no-administrator"

    def exists(self) -> bool:
        return self.venue_file.exists()

    def is_established(self) -> bool:
        """Until its first start has succeeded, a folder is bound to nothing."""
        return self.exists() and not self.read().get("draft")

    def establish(self, *, outside_servers: list[str]) -> None:
        """Only the variables' names are kept, since their values hold passwords."""
        self.update(draft=False, outside_servers=outside_servers)

    def read(self) -> dict[str, Any]:
        if not self.exists():
            return {}
        try:
            return dict(json.loads(self.venue_file.read_text()))
        except ValueError as error:
            raise StartupError(f"{self.venue_file} is damaged: {error}") from error

    def update(self, **values: object) -> None:
        write_private(self.venue_file, json.dumps(self.read() | values, indent=2) + "\n")

    def secret_key(self) -> str | None:
        return self.secret_file.read_text().strip() if self.secret_file.exists() else None

    @property
    def sockets(self) -> Path:
        if PLAIN_SHORT_PATH.fullmatch(str(self.run)):
            return self.run
        return Path("/tmp") / f"mezzanotte-{os.geteuid()}-{hashlib.sha256(bytes(self.path)).hexdigest()[:16]}"

    @property
    def postgres_sockets(self) -> Path:
        return self.sockets / "pg"

    @property
    def valkey_socket(self) -> Path:
        return self.sockets / "valkey.sock"

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Held by whoever runs this venue's services. The system lets go of it when that process dies."""
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(self.path / "venue.lock", "a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise AlreadyRunning(
                    f"The venue in {self.path} is already running. Stop it first, or give another --data-dir."
                ) from None
            yield

    def refuse_newer(self) -> None:
        if self.read().get("format", FORMAT) > FORMAT:
            raise StartupError(f"{self.path} was written by a newer Mezzanotte. Upgrade this one to open it.")

    def prepare(self, *, demo: bool) -> None:
        """Make whatever is missing. Call it with the lock held."""
        if not self.exists() and (taken := [name for name in FOLDERS if (self.path / name).exists()]):
            raise StartupError(f"{self.path} is not a venue, and already has {taken[0]}/. Give an empty folder.")
        self.refuse_newer()
        if not self.is_established():
            self.update(format=FORMAT, demo=demo, draft=True)
        if not self.secret_file.exists():
            write_private(self.secret_file, secrets.token_urlsafe(50) + "\n")
        for name in FOLDERS:
            _make_private(self.path / name)

    @contextmanager
    def socket_folder(self) -> Iterator[None]:
        """One outside the data directory lasts only while the servers run."""
        _make_private(self.sockets)
        try:
            yield
        finally:
            if self.sockets != self.run:
                shutil.rmtree(self.sockets, ignore_errors=True)


def _make_private(folder: Path) -> None:
    # The services trust whoever reaches their sockets, and anyone can take a name under /tmp first.
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat() if folder.parent == Path("/tmp") else folder.stat()
    if found.st_uid != os.geteuid() or not stat.S_ISDIR(found.st_mode):
        raise StartupError(f"{folder} belongs to another user. Run this as the user who made the venue.")
    folder.chmod(0o700)
