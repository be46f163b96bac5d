"""Backups and restores. The test run's own server stands in for an outside one."""

import io
import json
import random
import stat
import subprocess
import zipfile
from contextlib import contextmanager

import psycopg
import pytest
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from moto.server import ThreadedMotoServer

from portal.backup import archive, dump, taking
from portal.backup.restoring import restored
from portal.backup.taking import take_backup
from portal.casework.documents import verify_documents
from portal.casework.models import Document
from portal.files.s3 import Bucket
from portal.files.storage import DurableStorage
from portal.runtime.data_dir import DataDir, StartupError
from portal.runtime.environment import s3_options
from portal.web.errors import ServiceUnavailable
from tests.concurrency import at_once
from tests.factories import applicant_of, make_application, signed_in
from tests.support import MEZZANOTTE, PDF, user_environment
from trading.regulatory.models import OrderExport


@pytest.fixture
def document(committed_venue):
    return make_application("draft").case.documents.get()


@pytest.fixture
def empty_database(committed_venue, monkeypatch):
    """Named by DATABASE_URL. Gives a function that asks it for one value."""
    with connection.cursor() as cursor:
        cursor.execute("CREATE DATABASE restored")
    monkeypatch.setenv("DATABASE_URL", f"postgres://mezzanotte@/{settings.DATA_DIR.postgres_sockets}/restored")
    monkeypatch.setenv("REDIS_URL", settings.REDIS_URL)

    def ask(query):
        with psycopg.connect(host=settings.DATA_DIR.postgres_sockets, user="mezzanotte", dbname="restored") as other:
            return other.execute(query).fetchone()[0]

    yield ask
    with connection.cursor() as cursor:
        cursor.execute("DROP DATABASE restored WITH (FORCE)")


TABLES = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"


def restore(path, folder, storage=None):
    with restored(path, DataDir(folder), storage or DurableStorage(folder / "documents")) as manifest:
        return manifest


def small_backup(path, sql=b"CREATE TABLE kept (n int);", documents=(("ab/abc", PDF),), **changes):
    """Written here by the format's description, so that the tests of damage need no dump."""
    files = {"database.sql": sql, "secret.key": b"key\n", "venue.json": b'{"format": 1, "demo": false}'}
    files |= {f"documents/{name}": content for name, content in documents}
    members = {name: archive.measure([content]) for name, content in files.items()}
    manifest = {
        **{"kind": "mezzanotte-backup", "format": 1, "taken_at": "2026-03-02T09:00:00Z", "release": "0.1.0"},
        **{"postgres": 18, "pg_dump": 18, "migrations": ["accounts.0001_initial"], "missing": []},
        "members": {name: {"size": each.size, "sha256": each.sha256} for name, each in members.items()},
    }
    files |= changes.pop("files", {})
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in (files | {"manifest.json": json.dumps(manifest | changes)}).items():
            if content is not None:
                file.writestr(name, content)
    return path


def test_a_backup_is_of_one_moment_and_restores_to_a_venue_that_verifies(document, tmp_path, monkeypatch):
    export = OrderExport(asked_by=document.uploaded_by, first_day="2026-03-02", last_day="2026-03-02")
    export.store("orders.csv", [b"a,b\n"])
    export.save()
    default_storage.save("named/by-no-row", ContentFile(b"left by a rollback"))
    real_dump = dump.dump

    def after_another_upload(*arguments):
        assert not isinstance(at_once(lambda: make_application("draft"))[0], Exception)
        return real_dump(*arguments)

    monkeypatch.setattr(dump, "dump", after_another_upload)
    call_command("backup", tmp_path, stdout=io.StringIO())
    (path,) = tmp_path.iterdir()
    assert (stat.S_IMODE(path.stat().st_mode), Document.objects.count()) == (0o600, 2)
    data = DataDir(tmp_path / "new")
    command = [MEZZANOTTE, "restore", path, "--data-dir", data.path]
    done = subprocess.run(command, env=user_environment(), capture_output=True, text=True, timeout=180)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Documents: 1 hashes checked" in done.stdout
    assert done.stdout.endswith("No differences.\n")
    files = [each for each in (data.path / "documents").rglob("*") if each.is_file()]
    found = {str(each.relative_to(data.path / "documents")): each.read_bytes() for each in files}
    assert found == {document.path: PDF, export.file.name: b"a,b\n"}
    assert (data.secret_key(), data.is_established(), data.read()["demo"]) == (settings.SECRET_KEY, True, False)


def test_a_backup_overwrites_nothing_leaves_no_half_and_tells_of_a_lost_file(document, tmp_path, monkeypatch):
    def failing(*arguments):
        yield b"CREATE TABLE"
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(dump, "dump", failing)
        with pytest.raises(StartupError, match="No space left"):
            take_backup(tmp_path / "venue.zip")
    assert list(tmp_path.iterdir()) == []
    default_storage.delete(document.path)
    with pytest.raises(CommandError, match=f"has lost \\(1\\): {document.path}"):
        call_command("backup", tmp_path / "venue.zip", stdout=io.StringIO())
    with pytest.raises(StartupError, match="exists already"):
        take_backup(tmp_path / "venue.zip")
    with archive.checked_archive(tmp_path / "venue.zip") as (_file, manifest):
        assert manifest.missing == [document.path]


def test_a_server_newer_than_any_pg_dump_is_told_plainly():
    with pytest.raises(StartupError, match="pg_dump and psql of PostgreSQL 99 or later"):
        taking.client_programs(at_least=99)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"kind": "another"}, "another program's"),
        ({"format": 2, "members": "of a new shape"}, "newer Mezzanotte"),
        ({"migrations": ["trading.9999_later"]}, "newer Mezzanotte.*trading.9999_later"),
        ({"files": {"database.sql": b"CREATE TABLE lost (n int);"}}, "database.sql does not match its hash"),
        ({"files": {"documents/ab/abc": None}}, "not those that its manifest lists"),
        ({"files": {"documents/more": b""}}, "not those that its manifest lists"),
        ({"documents": [("../outside", PDF)]}, "no name for a document"),
        ({"members": None}, "damaged"),
    ],
)
def test_a_wrong_backup_is_refused_before_anything_is_made(tmp_path, changes, cause):
    path = small_backup(tmp_path / "venue.zip", **changes)
    with pytest.raises(StartupError, match=cause):
        restore(path, tmp_path / "new")
    assert list(tmp_path.iterdir()) == [path]


def test_no_cut_and_no_wrong_bit_passes_for_other_content(tmp_path):
    def content(data):
        (tmp_path / "tried.zip").write_bytes(data)
        try:
            with archive.checked_archive(tmp_path / "tried.zip") as (file, _manifest):
                return {name: file.read(name) for name in file.namelist()}
        except StartupError:
            return None

    whole, dice = small_backup(tmp_path / "venue.zip").read_bytes(), random.Random(9)
    original = content(whole)
    assert original["documents/ab/abc"] == PDF
    assert [size for size in range(0, len(whole), 7) if content(whole[:size])] == []
    for place in range(len(whole)):
        changed = bytearray(whole)
        changed[place] ^= 1 << dice.randrange(8)
        # A bit of a member's date, say, changes nothing that is restored.
        assert content(changed) in (None, original)


def test_a_restore_overwrites_nothing_and_a_failed_one_leaves_nothing(empty_database, tmp_path):
    good, shared = small_backup(tmp_path / "good.zip"), DurableStorage(tmp_path / "shared")
    with pytest.raises(StartupError, match="Give another --data-dir"):
        restore(good, tmp_path)
    shared.save("ab/abc", ContentFile(b"another"))
    with pytest.raises(StartupError, match="holds another ab/abc"):
        restore(good, tmp_path / "new", shared)
    shared.delete("ab/abc")
    bad = small_backup(tmp_path / "bad.zip", b"CREATE TABLE half (n int); SELECT 1 / 0;\n" + b"-- more\n" * 10**5)
    with pytest.raises(StartupError, match="division by zero"):
        restore(bad, tmp_path / "new", shared)
    assert (empty_database(TABLES), shared.exists("ab/abc"), (tmp_path / "new").exists()) == (0, False, False)

    killed = DataDir(tmp_path / "new")
    (killed.path / "documents").mkdir(parents=True)
    killed.restoring_file.touch()
    (killed.path / "notes.txt").touch()
    with pytest.raises(StartupError, match="Give another --data-dir"):
        restore(good, killed.path, shared)
    (killed.path / "notes.txt").unlink()
    restore(good, killed.path, shared)
    assert (empty_database(TABLES), shared.exists("ab/abc"), killed.restoring_file.exists()) == (1, True, False)
    assert killed.read()["outside_servers"] == ["DATABASE_URL", "REDIS_URL"]
    with pytest.raises(StartupError, match="DATABASE_URL is not empty"):
        restore(good, tmp_path / "second", shared)
    assert not (tmp_path / "second").exists()


@contextmanager
def s3_server(*buckets):
    """Moto's, on loopback. Gives each bucket's options, as MEZZANOTTE_S3_URL would."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        address = f"http://key:du%2Fmmy@127.0.0.1:{server.get_host_and_port()[1]}"
        options = [s3_options(f"{address}/{bucket}/venue") for bucket in buckets]
        for each in options:
            Bucket(**each).bucket.create()
        yield options
    finally:
        server.stop()


def test_documents_in_s3_are_served_backed_up_and_restored(empty_database, settings, tmp_path, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with s3_server("first", "second") as (first, second):
        settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "portal.files.s3.Bucket", "OPTIONS": first}}
        application = make_application("draft")
        document, client = application.case.documents.get(), signed_in(applicant_of(application))
        assert client.get(document.get_absolute_url()).getvalue() == PDF
        assert [each.key for each in default_storage.bucket.objects.all()] == [f"venue/{document.path}"]
        assert default_storage.save(document.path, ContentFile(b"another")) != document.path
        take_backup(tmp_path / "venue.zip")
        target = Bucket(**second)
        restore(tmp_path / "venue.zip", tmp_path / "new", target)
        assert target.open(empty_database("SELECT path FROM casework_document")).read() == PDF
        assert verify_documents().problems == []
        default_storage.delete(document.path)
        assert len(verify_documents().problems) == 1
        # A bucket that is not there stands for any fault of the server's, and needs no wait.
        with pytest.raises(ServiceUnavailable, match="storage is not answering"):
            Bucket(**first | {"bucket_name": "absent"}).save("name", ContentFile(PDF))
