"""Takes a backup while the venue runs.

The dump and the list of files come from one snapshot of the database. A file is stored before the row that names it
is committed, and never changes, so the files can be copied at leisure.
"""

from collections.abc import Iterator
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from zipfile import ZipFile

import msgspec
from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from portal.backup import archive, dump
from portal.backup.archive import Manifest, Member
from portal.database import consistent_view
from portal.runtime import data_dir, schema
from portal.runtime.data_dir import StartupError
from portal.runtime.programs import client_programs

# Columns that name a stored file without being a `FileField`.
OTHER_FILE_COLUMNS = {("casework_document", "path")}


def dated_name(stem: str) -> str:
    return f"{stem}-{timezone.now():%Y%m%dT%H%M%SZ}.zip"


def take_backup(path: Path) -> Manifest:
    try:
        with archive.new_archive(path) as file:
            return _fill(file)
    except OSError as error:
        raise StartupError(f"The backup {path} could not be written: {error}") from error


def _fill(file: ZipFile) -> Manifest:
    with consistent_view(), connection.cursor() as cursor:
        # This transaction waits for as long as pg_dump takes.
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        cursor.execute("SELECT pg_export_snapshot(), now()")
        snapshot, taken_at = cursor.fetchone()
        if not (migrations := schema.applied_migrations()):
            raise StartupError(schema.NO_TABLES)
        schema.refuse_newer(migrations)
        server = connection.connection.info.server_version // 10_000
        programs, pg_dump = client_programs(at_least=server)
        names, venue = (
            _named_files(),
            {"format": data_dir.FORMAT} | settings.DATA_DIR.read() | {"demo": schema.holds_demo()},
        )
        with closing(dump.dump(programs, dump.conninfo_of(connection.connection), snapshot)) as sql:
            members = {archive.DATABASE: archive.add(file, archive.DATABASE, sql)}
    members[archive.SECRET] = archive.add(file, archive.SECRET, [f"{settings.SECRET_KEY}\n".encode()])
    members[archive.VENUE] = archive.add(file, archive.VENUE, [msgspec.json.encode(venue)])
    copies = {name: _copy(file, name) for name in sorted(names)}
    manifest = Manifest(
        kind=archive.KIND,
        format=archive.FORMAT,
        taken_at=taken_at,
        release=version("mezzanotte"),
        postgres=server,
        pg_dump=pg_dump,
        migrations=sorted(migrations),
        members=members | {archive.DOCUMENTS + name: copy for name, copy in copies.items() if copy},
        missing=[name for name, copy in copies.items() if not copy],
    )
    archive.add(file, archive.MANIFEST, [msgspec.json.format(msgspec.json.encode(manifest))])
    return manifest


def _copy(file: ZipFile, name: str) -> Member | None:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        return None
    with stored:
        return archive.add(file, archive.DOCUMENTS + name, archive.pieces_of(stored))


def _file_columns() -> Iterator[tuple[str, str]]:
    """By the migrations that the database has had: before an upgrade, it is behind the models."""
    loader = MigrationLoader(connection)
    for (app, model), state in loader.project_state(list(loader.applied_migrations)).models.items():
        table = state.options.get("db_table") or f"{app}_{model}"
        for name, field in state.fields.items():
            if isinstance(field, models.FileField) or (table, name) in OTHER_FILE_COLUMNS:
                yield table, field.db_column or name


def _named_files() -> set[str]:
    names: set[str] = set()
    with connection.cursor() as cursor:
        for table, column in _file_columns():
            cursor.execute(f"""SELECT "{column}" FROM "{table}" WHERE "{column}" <> ''""")
            names.update(name for (name,) in cursor)
    return names
