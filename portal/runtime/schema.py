"""Whether this program and a database are of the same release, told by their migrations."""

import pkgutil
from collections.abc import Iterable
from pathlib import Path

from django.apps import apps
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from portal.runtime.data_dir import StartupError

NO_TABLES = "The database lacks this venue's tables. Check DATABASE_URL, or make them with `mezzanotte prepare`."
MOST_NAMED = 3


def known_migrations() -> set[str]:
    """From the files' names. Django's loader imports them all, which would slow each start."""
    return {
        f"{app.label}.{module.name}"
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))])
    }


def applied_migrations() -> set[str]:
    return {f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations()}


def _some(names: set[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(sorted(names)[:MOST_NAMED]) + more


def refuse_newer(migrations: Iterable[str], holder: str = "The database") -> None:
    if unknown := set(migrations) - known_migrations():
        raise StartupError(
            f"{holder} was written by a newer Mezzanotte: this one does not know {_some(unknown)}. "
            "Upgrade this one to open it."
        )


def require_current() -> None:
    applied = applied_migrations()
    if not applied:
        raise StartupError(NO_TABLES)
    refuse_newer(applied)
    if pending := known_migrations() - applied:
        raise StartupError(
            f"The database is not migrated for this release: it lacks {_some(pending)}. "
            "Stop the venue and run `mezzanotte prepare`, which backs it up first."
        )


def holds_demo() -> bool:
    clock = apps.get_model("portal", "DemoClock")
    return clock._meta.db_table in connection.introspection.table_names() and clock.objects.exists()
