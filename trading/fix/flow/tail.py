"""The end of the journal, read once for all the sessions of a gateway."""

import logging
import threading
from collections.abc import Set
from dataclasses import dataclass
from heapq import merge
from itertools import chain, islice
from operator import attrgetter

from django.db import connection

from portal.web.middleware import OUTAGES
from trading.engine import commands as c
from trading.engine import events as e
from trading.fix.flow.tracked import Change
from trading.fix.flow.venue import Cursors
from trading.sequencer import journal
from trading.sequencer.journal import Record
from trading.sequencer.models import Partition
from trading.sequencer.numbering import origin, partition_of

logger = logging.getLogger(__name__)
# A liquidity provider has a fraction of a second to answer a request for execution.
INTERVAL_SECONDS = 0.02
RETRY_SECONDS = 0.5
RECORDS_AT_ONCE = 2000
KEPT_RECORDS, KEPT_STRETCHES = 20_000, 500
# The topics that are neither a member nor an order.
ANYONE, PROVIDERS = "anyone", "providers"
FOR_ANYONE = c.NewRequest | c.ContractCommand


def heads() -> Cursors:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT number, last_seq FROM {Partition._meta.db_table}")
        return {number: seq for number, seq in cursor.fetchall() if seq > origin(number)}


def is_behind(cursors: Cursors, others: Cursors) -> bool:
    return any(seq > cursors.get(partition, 0) for partition, seq in others.items())


def read(after: Cursors, until: Cursors) -> list[Record]:
    """The first of the records between two points, by time. So an order's stay in order if its book has moved."""
    journals = [
        chain.from_iterable(journal.pages(partition, after=after.get(partition, 0), until=seq, bare=True))
        for partition, seq in until.items()
        if seq > after.get(partition, 0)
    ]
    return [journal.decode(entry) for entry in islice(merge(*journals, key=attrgetter("at")), RECORDS_AT_ONCE)]


def topics_of(records: list[Record]) -> tuple[set[str], set[str]]:
    """Whom the records may concern, and the orders that they touch."""
    topics, orders = set(), set()
    for record in records:
        command = record.command
        if isinstance(command, c.Sent):
            topics.add(command.member)
        if isinstance(command, c.Negotiate):
            topics.add(command.counterparty)
        elif isinstance(command, c.NewResponse):
            orders.add(command.request)
        elif isinstance(command, FOR_ANYONE):
            topics.add(ANYONE)
        for event in record.events:
            if isinstance(event, e.Traded):
                orders.update((event.buy, event.sell))
            elif isinstance(event, Change):
                orders.add(event.id)
            elif isinstance(event, e.ExecutionRequested):
                topics.add(PROVIDERS)
    return topics, orders


@dataclass(frozen=True)
class Stretch:
    start: Cursors
    end: Cursors
    records: list[Record]
    topics: set[str]
    orders: set[str]


class Tail:
    """Its thread runs while it has readers. They take `stretches`, which is never changed in place, with no lock."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.readers: set[object] = set()
        self.stretches: list[Stretch] = []
        self.stop = threading.Event()

    def join(self, reader: object) -> None:
        with self.lock:
            if not self.readers:
                end = heads()
                self.stretches, self.stop = [Stretch(end, end, [], set(), set())], threading.Event()
                threading.Thread(target=self._run, args=[self.stop], name="journal", daemon=True).start()
            self.readers.add(reader)

    def leave(self, reader: object) -> None:
        with self.lock:
            self.readers.discard(reader)
            if not self.readers:
                self.stop.set()

    def refresh(self) -> None:
        until = heads()
        with self.lock:
            while is_behind(start := self.stretches[-1].end, until) and (records := read(start, until)):
                end = start | {partition_of(record.seq): record.seq for record in records}
                kept = [*self.stretches[-KEPT_STRETCHES:], Stretch(start, end, records, *topics_of(records))]
                count = sum(len(each.records) for each in kept)
                while count > KEPT_RECORDS:
                    count -= len(kept.pop(0).records)
                self.stretches = kept

    def records(self, cursors: Cursors) -> list[Record]:
        stretches = self.stretches
        if is_behind(cursors, stretches[0].start):
            return read(cursors, stretches[-1].end)
        unread = (record for each in _unread(stretches, cursors) for record in each.records)
        return [record for record in unread if record.seq > cursors.get(partition_of(record.seq), 0)]

    def has_news(self, cursors: Cursors, topics: Set[str], orders: Set[str]) -> bool:
        stretches = self.stretches
        if is_behind(cursors, stretches[0].start):
            return True
        for each in _unread(stretches, cursors):
            if not topics.isdisjoint(each.topics) or not orders.isdisjoint(each.orders):
                return True
            cursors.update({partition: max(seq, cursors.get(partition, 0)) for partition, seq in each.end.items()})
        return False

    def _run(self, stop: threading.Event) -> None:
        while not stop.wait(INTERVAL_SECONDS):
            try:
                self.refresh()
            except Exception as error:
                logger.warning("The journal was not read: %r", error, exc_info=not isinstance(error, OUTAGES))
                connection.close()
                stop.wait(RETRY_SECONDS)
        connection.close()


def _unread(stretches: list[Stretch], cursors: Cursors) -> list[Stretch]:
    first = len(stretches)
    while first and is_behind(cursors, stretches[first - 1].end):
        first -= 1
    return stretches[first:]


tail = Tail()
