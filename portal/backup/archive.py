"""A backup's file: a ZIP archive whose manifest gives the size and hash of all else in it."""

import hashlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO

import msgspec

from portal.files.storage import sync_to_disk
from portal.runtime.data_dir import StartupError

FORMAT = 1
KIND = "mezzanotte-backup"
MANIFEST, DATABASE, SECRET, VENUE = "manifest.json", "database.sql", "secret.key", "venue.json"
DOCUMENTS = "documents/"
PIECE_BYTES = 2**20
# All that zipfile raises, depending on which byte is wrong.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError, OverflowError)


class Member(msgspec.Struct, frozen=True):
    size: int
    sha256: str


class Heading(msgspec.Struct, frozen=True):
    """The part of a manifest that every format keeps."""

    kind: str
    format: int


class Manifest(Heading, frozen=True):
    taken_at: datetime
    release: str
    # The major versions of the server, and of the program that wrote its dump.
    postgres: int
    pg_dump: int
    migrations: list[str]
    members: dict[str, Member]
    # Files that a row names, and that the venue had lost already.
    missing: list[str]

    @property
    def documents(self) -> dict[str, Member]:
        return {name.removeprefix(DOCUMENTS): each for name, each in self.members.items() if name.startswith(DOCUMENTS)}


def pieces_of(file: IO[bytes]) -> Iterator[bytes]:
    while piece := file.read(PIECE_BYTES):
        yield piece


def measure(pieces: Iterable[bytes], copy_to: IO[bytes] | None = None) -> Member:
    size, digest = 0, hashlib.sha256()
    for piece in pieces:
        size += len(piece)
        digest.update(piece)
        if copy_to:
            copy_to.write(piece)
    return Member(size, digest.hexdigest())


def add(archive: zipfile.ZipFile, name: str, pieces: Iterable[bytes]) -> Member:
    with archive.open(name, "w", force_zip64=True) as member:
        return measure(pieces, member)


@contextmanager
def new_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Only its owner can read it, and it gets its name once it is whole and on the disk."""
    _refuse_existing(path)
    descriptor, name = tempfile.mkstemp(prefix=f".{path.name}.", suffix=".partial", dir=path.parent)
    draft = Path(name)
    try:
        with open(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                yield archive
            file.flush()
            os.fsync(descriptor)
        _refuse_existing(path)
        draft.rename(path)
        sync_to_disk(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def _refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise StartupError(f"{path} exists already, and a backup overwrites nothing. Give another name.")


@contextmanager
def checked_archive(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Gives a backup after reading the whole of it."""
    if not path.is_file():
        raise StartupError(f"There is no file {path}.")
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            manifest = _read_manifest(archive, path)
            _check_members(archive, manifest)
        except (*DAMAGE, msgspec.DecodeError) as error:
            raise StartupError(f"{path} is damaged, cut short or not a backup ({error}).") from error
        yield archive, manifest


def _read_manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise ValueError("it has no manifest")
    text = archive.read(MANIFEST)
    heading = msgspec.json.decode(text, type=Heading)
    if heading.kind != KIND:
        raise ValueError("its manifest is another program's")
    if heading.format > FORMAT:
        raise StartupError(f"{path} was written by a newer Mezzanotte. Upgrade this one to open it.")
    return msgspec.json.decode(text, type=Manifest)


def _check_members(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    expected = {DATABASE, SECRET, VENUE, MANIFEST, *(DOCUMENTS + name for name in manifest.documents)}
    if sorted(archive.namelist()) != sorted(expected) or expected != {MANIFEST, *manifest.members}:
        raise ValueError("its files are not those that its manifest lists")
    for name, member in manifest.members.items():
        if {"", ".", ".."} & set(name.split("/")):
            raise ValueError(f"{name} is no name for a document")
        with archive.open(name) as file:
            if measure(pieces_of(file)) != member:
                raise ValueError(f"{name} does not match its hash")
