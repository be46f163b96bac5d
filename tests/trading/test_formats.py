"""Each format of the journal and of a snapshot has a stored sample, which every later release must open.

After raising a format, write its sample with `WRITE_SAMPLE=1 pytest tests/trading/test_formats.py`. Never change one.
"""

import gzip
import hashlib
import json
import os
import re
import zlib
from datetime import date, datetime
from importlib import import_module
from itertools import groupby
from typing import get_args

import msgspec
import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from portal.rulebook.calendars import local_date
from tests.factories import make_instrument
from tests.support import FIXTURES, rome
from tests.trading.floor import Trader
from trading.demo.past import PastFloor, limit_order
from trading.engine import ENGINE_VERSION
from trading.engine.commands import Command
from trading.engine.events import Event, Traded
from trading.engine.snapshot import SNAPSHOT_FORMAT
from trading.models import JournalDay, JournalEntry, Partition, Snapshot
from trading.sequencer import journal, snapshots
from trading.sequencer.journal import JOURNAL_FORMAT, JournalError
from trading.sequencer.recovery import recover

SAMPLES = FIXTURES / "formats"
PRESENT = SAMPLES / f"journal-{JOURNAL_FORMAT}-snapshot-{SNAPSHOT_FORMAT}.json.gz"
COLUMNS = ("partition", "seq", "at", "format", "engine_version", "actor_id", "command", "events", "link")


def two_days(venue_time):
    """On Monday, Bea offers 300 at 10 until Friday, and Ada takes 100. On Tuesday she takes 100 more."""
    share = make_instrument()
    ada, bea = Trader(share.isin), Trader(share.isin)
    offer = msgspec.structs.replace(
        limit_order(share, bea.user, "sell", 300, "10"), validity="gtd", expires="2026-03-06"
    )
    with PastFloor() as floor:
        floor.send([(bea.user, offer), (ada.user, limit_order(share, ada.user, "buy", 100, "10"))])
        floor.sequencer.take_snapshot()
        venue_time.set("2026-03-03T10:00")
        floor.send([(ada.user, limit_order(share, ada.user, "buy", 100, "10"))])


def test_the_present_formats_have_a_sample(request):
    if os.environ.get("WRITE_SAMPLE") and not PRESENT.exists():
        request.getfixturevalue("venue")
        two_days(request.getfixturevalue("venue_time"))
        saved = [
            {"seq": each.seq, "engine_version": each.engine_version, "state": snapshots.state_of(each).decode()}
            for each in Snapshot.objects.order_by("seq")
        ]
        sample = {"entries": list(JournalEntry.objects.order_by("seq").values(*COLUMNS)), "snapshots": saved}
        PRESENT.write_bytes(gzip.compress(msgspec.json.encode(sample), mtime=0))
    assert PRESENT.exists()


def read_sample(path):
    sample = json.loads(gzip.decompress(path.read_bytes()))
    entries = [JournalEntry(**row | {"at": msgspec.convert(row["at"], datetime)}) for row in sample["entries"]]
    return entries, sample["snapshots"]


def store(entries, saved):
    for day, its_own in groupby(entries, lambda each: local_date(each.at)):
        journal._open_day(0, day, next(its_own).seq)
    JournalEntry.objects.bulk_create(entries)
    for each in saved:
        state = zlib.compress(each["state"].encode())
        Snapshot.objects.create(partition=0, **each | {"state": state}, sha256=hashlib.sha256(state).hexdigest())
    return Partition.objects.create(number=0, last_seq=entries[-1].seq, last_link=entries[-1].link)


def offers_of(partition):
    (book,) = recover(partition, lambda: None).engine.books.values()
    return [(order.price, order.qty) for order in book.asks.orders()]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.json.gz")), ids=lambda path: path.name)
def test_a_stored_sample_opens_whole(venue, path):
    entries, saved = read_sample(path)
    partition, chain = store(entries, saved), journal.Chain()
    events = [event for page in journal.pages(0) for entry in page for event in chain.read(entry).events]
    chain.check_end(partition)
    assert [(each.price, each.qty) for each in events if isinstance(each, Traded)] == [(10_000_000, 100)] * 2
    assert offers_of(partition) == [(10_000_000, 100)]
    # While the engine's version is the sample's, its commands must still give its events.
    for stored in Snapshot.objects.filter(engine_version=ENGINE_VERSION).order_by("-seq"):
        stored.delete()
        assert offers_of(partition) == [(10_000_000, 100)]


def test_each_kind_of_command_and_event_has_a_stored_sample_that_loses_no_field():
    kinds = set()
    for path in SAMPLES.glob("*-kinds.jsonl"):
        for line in path.read_text().splitlines():
            stored = json.loads(line)
            read = msgspec.convert(stored, Command if "op" in stored else Event)
            assert set(stored) - {"op", "event"} <= set(read.__struct_fields__), line
            kinds.add(type(read).__name__)
    # The journal's own sample has these two.
    assert kinds | {"StartDay", "DayEnded"} == {each.__name__ for each in (*get_args(Command), *get_args(Event))}


def test_a_newer_format_is_refused(venue):
    entries, saved = read_sample(PRESENT)
    entries[-1].format += 1
    saved[-1]["state"] = json.dumps({"format": SNAPSHOT_FORMAT + 1})
    partition = store(entries, saved)
    with pytest.raises(JournalError, match=f"Snapshot .* has format {SNAPSHOT_FORMAT + 1}. Upgrade"):
        offers_of(partition)
    Snapshot.objects.all().delete()
    with pytest.raises(JournalError, match=f"Journal entry .* has format {JOURNAL_FORMAT + 1}. Upgrade"):
        offers_of(partition)


def test_a_journal_in_one_table_is_divided_by_day_and_a_restart_reads_only_the_last(venue):
    entries, _saved = read_sample(PRESENT)
    dividing = import_module("trading.migrations.0006_journal_by_day")
    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE whole (LIKE trading_journalentry INCLUDING DEFAULTS INCLUDING IDENTITY)")
        cursor.execute("DROP TABLE trading_journalentry; ALTER TABLE whole RENAME TO trading_journalentry")
        JournalEntry.objects.bulk_create(entries)
        for statement in dividing.DIVIDE:
            cursor.execute(statement)
        cursor.execute("SELECT DISTINCT tableoid::regclass::text FROM trading_journalentry ORDER BY 1")
        assert cursor.fetchall() == [("trading_journal_20260302",), ("trading_journal_20260303",)]
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            cursor.execute("DELETE FROM trading_journal_20260302")
    chain = journal.Chain()
    assert [chain.read(entry).seq for page in journal.pages(0) for entry in page] == [each.seq for each in entries]
    tuesday = JournalDay.objects.get(day=date(2026, 3, 3)).first_seq
    assert journal.seq_at(0, rome("2026-03-02T23:59")) == tuesday - 1

    with CaptureQueriesContext(connection) as queries:
        assert next(journal.pages(0, after=tuesday))[0].seq == tuesday + 1
    with connection.cursor() as cursor:
        cursor.execute(f"EXPLAIN {queries[-1]['sql']}")
        assert set(re.findall(r" on (trading_journal_\d+)\b", str(cursor.fetchall()))) == {"trading_journal_20260303"}
