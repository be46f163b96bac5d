"""What the project asks of PostgreSQL beyond the ORM."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, migrations, transaction


def lock_until_commit(name: str) -> None:
    """Wait for, and hold to the end of the transaction, a lock on something that has no row."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])


@contextmanager
def consistent_view() -> Iterator[None]:
    """Read the database as it stands now, while others go on writing."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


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
    )
