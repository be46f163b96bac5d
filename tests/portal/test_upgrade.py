"""A program and a database of different releases."""

import io

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from portal.backup import archive
from portal.management.commands import prepare
from portal.models import DemoClock
from portal.runtime import process, schema
from portal.runtime.data_dir import StartupError
from portal.runtime.postgres import venue_conninfo
from tests.concurrency import at_once

# Nothing depends on it, and it is quick to take back and to apply.
LAST = "sessions.0001_initial"


@pytest.fixture
def older_database(committed_venue, settings, tmp_path):
    settings.BACKUP_DIR = tmp_path / "backups"
    with connection.cursor() as cursor:
        cursor.execute("DROP TABLE django_session; DELETE FROM django_migrations WHERE app = 'sessions'")
    yield
    if LAST not in schema.applied_migrations():
        call_command("migrate", "sessions", verbosity=0)


def test_the_migrations_are_told_by_their_files_as_django_tells_them(db):
    assert schema.known_migrations() == {f"{app}.{name}" for app, name in MigrationLoader(None).disk_migrations}


def test_an_upgrade_waits_for_a_stopped_venue_backs_up_and_happens_once(older_database, settings, monkeypatch):
    with pytest.raises(StartupError, match=f"not migrated for this release: it lacks {LAST}"):
        process.begin_process("web", None)
    with psycopg.connect(venue_conninfo(settings.DATA_DIR), dbname=connection.settings_dict["NAME"]) as running:
        running.autocommit = True
        running.execute("SET application_name = 'mezzanotte sequencer'")
        with pytest.raises(CommandError, match="Stop these first: mezzanotte sequencer on this machine"):
            call_command("prepare")
        running.execute("SET application_name = ''")
    with monkeypatch.context() as patch:
        patch.setattr(prepare, "take_backup", lambda path: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            call_command("prepare")
    assert LAST not in schema.applied_migrations()

    said = io.StringIO()
    assert at_once(*[lambda: call_command("prepare", stdout=said)] * 2) == [None, None]
    (path,) = settings.BACKUP_DIR.iterdir()
    assert said.getvalue() == f"The database needs migrating. Its backup is {path}\n"
    with archive.checked_archive(path) as (_file, manifest):
        assert schema.applied_migrations() - set(manifest.migrations) == {LAST}
    schema.require_current()


@pytest.fixture(autouse=True)
def own_logging(monkeypatch):
    monkeypatch.setattr(process.logs, "log_everything", lambda name: None)
    monkeypatch.setattr(process.django, "setup", lambda: None)


def test_an_older_program_refuses_newer_data(committed_venue, tmp_path):
    recorder = MigrationRecorder(connection)
    recorder.record_applied("later_app", "0001_initial")
    try:
        refusal = "written by a newer Mezzanotte: this one does not know later_app.0001_initial"
        with pytest.raises(StartupError, match=refusal):
            process.begin_process("sequencer", None)
        for command in (["prepare"], ["backup", tmp_path]):
            with pytest.raises(StartupError, match=refusal):
                call_command(*command)
    finally:
        recorder.record_unapplied("later_app", "0001_initial")
    assert list(tmp_path.iterdir()) == []


def test_a_real_venues_process_refuses_the_demos_database(committed_venue, venue_time):
    DemoClock.objects.create(pk=1, venue_time=venue_time.moment, real_time=venue_time.moment)
    with pytest.raises(StartupError, match="holds the demo"):
        process.begin_process("web", None)
