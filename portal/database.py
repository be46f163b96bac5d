"""What the project asks of PostgreSQL beyond the ORM."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from operator import attrgetter

import msgspec
from django.db import connection, migrations, transaction
from django.db.models import Model

ROWS_PER_STATEMENT = 1000
# The hints of a migration's SQL that a new database needs too. One is made from the models, and skips the rest.
SHAPES_A_TABLE = {"shapes_a_table": True}


def lock_until_commit(name: str) -> None:
    """Wait for, and hold to the end of the transaction, a lock on something that has no row."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])


def try_lock_until_commit(name: str) -> bool:
    """The same lock, for a job that can leave its work to whoever holds it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
        return bool(cursor.fetchone()[0])


@contextmanager
def only_holder(name: str) -> Iterator[bool]:
    """The same again, held across several commits. Gives False if another holds it."""
    key = zlib.crc32(name.encode())
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [key])
        is_held = bool(cursor.fetchone()[0])
    try:
        yield is_held
    finally:
        if is_held:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def consistent_view() -> Iterator[None]:
    """Read the database as it stands now, while others go on writing."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


def copy_rows(model: type[Model], rows: Iterable[Model]) -> None:
    """As `bulk_create`, several times faster. It gives the rows no keys, and takes only plain fields."""
    fields = [field for field in model._meta.fields if not field.primary_key]
    names, values = ", ".join(f'"{field.column}"' for field in fields), attrgetter(*(field.attname for field in fields))
    with connection.cursor() as cursor, cursor.copy(f"COPY {model._meta.db_table} ({names}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(values(row))


def put_rows(
    model: type[Model], rows: Iterable[Model], *, replace: bool = False, merged: Mapping[str, str] | None = None
) -> None:
    """Insert rows that have their keys, several times faster than `bulk_create`, and with no signal or default.

    With `replace`, a row takes the place of a stored one. `merged` then gives SQL for the columns that depend on both.
    """
    fields, table = model._meta.fields, model._meta.db_table
    columns, values = [str(field.column) for field in fields], attrgetter(*(field.attname for field in fields))
    sql = f"INSERT INTO {table} AS stored SELECT * FROM json_populate_recordset(NULL::{table}, %s)"
    if replace:
        new = {name: f'EXCLUDED."{name}"' for name in columns if name != model._meta.pk.column} | dict(merged or {})
        changes = ", ".join(f'"{name}" = {value}' for name, value in new.items())
        sql += f' ON CONFLICT ("{model._meta.pk.column}") DO UPDATE SET {changes}'
    waiting = iter(rows)
    while some := [dict(zip(columns, values(row), strict=True)) for row in islice(waiting, ROWS_PER_STATEMENT)]:
        with connection.cursor() as cursor:
            cursor.execute(sql, [msgspec.json.encode(some).decode()])


def refresh_statistics(*models: type[Model]) -> None:
    """After a bulk write. Until PostgreSQL does so itself, it plans for tables as small as they were."""
    with connection.cursor() as cursor:
        cursor.execute(f"ANALYZE (SKIP_LOCKED) {', '.join(model._meta.db_table for model in models)}")


def append_only(table: str) -> migrations.RunSQL:
    """A migration step after which the database refuses to change or remove a table's rows."""
    return migrations.RunSQL(
        [
            """CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
            BEGIN RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$""",
            f"""CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}
            FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()""",
        ],
        f"DROP TRIGGER append_only ON {table}",
        hints=SHAPES_A_TABLE,
    )
