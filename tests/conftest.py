import fcntl
import math
import os
import subprocess
import threading

import pytest
from django.conf import settings as django_settings
from django.db import connection
from hypothesis import settings as hypothesis_settings

from portal import clock, valkey
from portal.parameters import loading
from portal.rulebook.markets import amend_markets
from portal.runtime.services import running_servers
from tests.real_venue import RealVenue, database_of
from tests.support import eventually, rome
from tests.trading.floor import Floor
from trading.sequencer import mailbox, service
from trading.sequencer.verification import verify_journal

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def spare_the_disk(data):
    """Commits are slow while each must reach the disk, which matters only if the machine itself stops."""
    with database_of(data) as database:
        database.execute("ALTER SYSTEM SET fsync = off")
        database.execute("SELECT pg_reload_conf()")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """pytest-django asks for this before it makes its database: the moment to start real servers."""
    data = django_settings.DATA_DIR
    with data.lock():
        data.prepare(demo=False)
        with running_servers(data) as supervisor:
            spare_the_disk(data)
            yield supervisor


@pytest.fixture(scope="session")
def new_demo(tmp_path_factory):
    """Gives a demo that has not been started. Filling one is slow, so each is a copy of the run's first."""
    base = tmp_path_factory.getbasetemp()
    first = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "first-demo"

    def copy(*flags, name="demo"):
        with first.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not first.exists():
                first.mkdir()
                with RealVenue(first, "--demo", "--still") as venue:
                    spare_the_disk(venue.data)
        folder = tmp_path_factory.mktemp(name)
        subprocess.run(["cp", "-a", first / "venue", folder], check=True)
        return RealVenue(folder, "--demo", *flags)

    return copy


@pytest.fixture(autouse=True)
def filed_rulebook(monkeypatch):
    """A change that one test approves is gone with its rows."""
    monkeypatch.setattr(loading, "_loaded", [])
    # Or else a count of queries depends on how long its requests take.
    monkeypatch.setattr(loading, "FRESH_SECONDS", math.inf)
    yield
    amend_markets([])


class VenueTime:
    def __init__(self):
        self.set("2026-03-02T10:00:00")

    def set(self, text):
        self.moment = rome(text)


@pytest.fixture
def venue_time(monkeypatch):
    """Stops the venue's clock on Monday 2 March 2026, in continuous trading, until the test moves it."""
    time = VenueTime()
    monkeypatch.setattr(clock, "_read", lambda: time.moment)
    return time


@pytest.fixture
def venue(db, venue_time):
    """An empty venue, inside a transaction that is rolled back."""
    valkey.client().flushall()


@pytest.fixture
def transactional_db(django_db_setup, django_db_blocker):
    """In place of pytest-django's, which truncates every table and takes half a second over it."""
    with django_db_blocker.unblock():
        yield
        tables = set(connection.introspection.django_table_names()) - {"django_content_type", "auth_permission"}
        lift_guards()
        with connection.cursor() as cursor:
            cursor.execute(";".join(f"DELETE FROM {table}" for table in tables))
        connection.close()


@pytest.fixture
def committed_venue(transactional_db, venue_time):
    """An empty venue whose changes are committed, for tests with several connections."""
    valkey.client().flushall()


def lift_guards():
    """Until this connection closes, neither foreign keys nor append-only tables are enforced."""
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")


class SequencerThread:
    def __init__(self, partition=0):
        self.partition = partition

    def start(self):
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self._serve)
        self.thread.start()
        eventually(lambda: mailbox.is_answering(self.partition), "the sequencer")

    def stop(self):
        self.stopping.set()
        self.thread.join()

    def _serve(self):
        try:
            service.serve(self.partition, self.stopping)
        finally:
            connection.close()


@pytest.fixture
def sequencer(committed_venue):
    """The real sequencer, in a thread so that it shares the test's clock."""
    thread = SequencerThread()
    thread.start()
    yield thread
    thread.stop()


@pytest.fixture
def open_floor(sequencer, venue_time):
    """Opens a floor on any market. Afterwards, its journal must replay to the same books and tables."""
    yield lambda market="AIM", **terms: Floor(market, venue_time, **terms)
    sequencer.stop()
    assert verify_journal().problems == []
