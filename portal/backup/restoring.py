"""Fills an empty data directory, and an empty database, from a backup."""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

import psycopg
from django.core.files import File
from django.core.files.storage import Storage

from portal.backup import archive, dump
from portal.backup.archive import Manifest
from portal.runtime import schema
from portal.runtime.data_dir import FOLDERS, DataDir, StartupError, draft_of, write_private
from portal.runtime.outside import named_servers, require_answers
from portal.runtime.postgres import venue_conninfo
from portal.runtime.programs import client_programs
from portal.runtime.services import running_servers
from portal.runtime.supervisor import Supervisor

# What a folder may hold and still be empty: a lock that nobody holds, and a new file system's own folder.
NOT_CONTENT = ("venue.lock", "lost+found")


@contextmanager
def restored(path: Path, data: DataDir, storage: Storage) -> Iterator[Manifest]:
    """Gives the restored venue with its servers running. Until then, a failure removes all that was made."""
    with archive.checked_archive(path) as (file, manifest):
        schema.refuse_newer(manifest.migrations, str(path))
        programs = client_programs(at_least=manifest.pg_dump)[0]
        _require_empty_folder(data)
        require_answers()
        if "DATABASE_URL" in named_servers():
            _require_empty_database(data)
        if data.restoring_file.exists():
            with data.lock():
                _clear_killed_restore(data)
        lacking = _documents_lacking(manifest, storage)
        is_new_folder = not data.path.exists()
        with data.lock(), ExitStack() as undo, ExitStack() as servers:
            _require_empty_folder(data)
            undo.callback(_clear, data, whole=is_new_folder)
            _fill_folder(data, file)
            servers.enter_context(running_servers(data))
            for name in lacking:
                undo.callback(storage.delete, name)
                with file.open(archive.DOCUMENTS + name) as content:
                    storage.save(name, File(content))
            # Last, since an outside database is the one thing that could not be taken back.
            with file.open(archive.DATABASE) as sql:
                dump.load(programs, venue_conninfo(data), archive.pieces_of(sql))
            undo.pop_all()
            data.establish(outside_servers=named_servers())
            data.restoring_file.unlink()
            yield manifest


def _made_by_restore(data: DataDir) -> list[Path]:
    """With the mark of an unfinished restore last, so that it outlasts the rest."""
    files = (data.venue_file, data.secret_file, data.restoring_file)
    return [*(data.path / name for name in FOLDERS), *map(draft_of, files), *files]


def _require_empty_folder(data: DataDir) -> None:
    """What a killed restore left counts for nothing."""
    left = _made_by_restore(data) if data.restoring_file.exists() else []
    if data.path.exists() and any(each.name not in NOT_CONTENT and each not in left for each in data.path.iterdir()):
        raise StartupError(f"{data.path} is not empty, and a restore overwrites nothing. Give another --data-dir.")


def _require_empty_database(data: DataDir) -> None:
    with psycopg.connect(venue_conninfo(data)) as connection:
        query = "SELECT 1 FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema')"
        if connection.execute(query).fetchone():
            raise StartupError("The database in DATABASE_URL is not empty, and a restore overwrites nothing.")


def _documents_lacking(manifest: Manifest, storage: Storage) -> list[str]:
    """Shared storage may have outlived the database, and what it still holds is left as it is."""
    lacking = []
    for name, member in manifest.documents.items():
        try:
            with storage.open(name) as file:
                found = archive.measure(archive.pieces_of(file))
        except FileNotFoundError:
            lacking.append(name)
        else:
            if found != member:
                raise StartupError(f"The documents' storage holds another {name} than the backup. Move it away first.")
    return lacking


def _clear(data: DataDir, *, whole: bool = False) -> None:
    for each in _made_by_restore(data):
        if each.is_dir():
            shutil.rmtree(each)
        else:
            each.unlink(missing_ok=True)
    if whole:
        (data.path / "venue.lock").unlink()
        with suppress(OSError):
            data.path.rmdir()


def _clear_killed_restore(data: DataDir) -> None:
    if data.restoring_file.exists():
        # Entering a supervisor ends the servers that the last one left.
        with Supervisor(data, print):
            _clear(data)


def _fill_folder(data: DataDir, file: ZipFile) -> None:
    venue = json.loads(file.read(archive.VENUE))
    write_private(data.restoring_file, "")
    data.update(**venue | {"draft": True, "outside_servers": []})
    write_private(data.secret_file, file.read(archive.SECRET).decode())
    data.prepare(demo=venue["demo"])
