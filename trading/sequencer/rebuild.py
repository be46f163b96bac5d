"""Writes the projections again from the journal's stored events."""

from contextlib import ExitStack

from django.db import connection, transaction

from instruments.models import Instrument
from trading.feed.summaries import store_summaries
from trading.models import (
    Amendment,
    BookSummary,
    DayPrice,
    Fill,
    MarketDay,
    Order,
    PartitionDay,
    Presence,
    Remedy,
    Spell,
    Trade,
)
from trading.orders.projection import Projector
from trading.partitions.queries import running
from trading.sequencer import journal
from trading.sequencer.journal import JournalError
from trading.sequencer.leadership import Candidate, Lease
from trading.sequencer.numbering import origin, place_of
from trading.sequencer.recovery import recover


def rebuild_tables() -> int:
    """Gives the number of entries read."""
    with ExitStack() as stack:
        leases = []
        for number in running():
            if (lease := Candidate(number).try_to_lead()) is None:
                raise JournalError("A sequencer is running. Stop the venue first.")
            stack.callback(lease.release)
            leases.append(lease)
        _rebuild(leases)
    return sum(place_of(lease.partition.last_seq) for lease in leases)


@transaction.atomic
def _rebuild(leases: list[Lease]) -> None:
    # Foreign keys are checked at the commit, by when every row is back under its old key.
    with connection.cursor() as cursor:
        for model in (
            Remedy,
            Amendment,
            Fill,
            Trade,
            Order,
            DayPrice,
            MarketDay,
            PartitionDay,
            BookSummary,
            Spell,
            Presence,
        ):
            cursor.execute(f"DELETE FROM {model._meta.db_table}")
    chains = {lease.partition.number: journal.Chain(origin(lease.partition.number)) for lease in leases}
    projector, isins = Projector(), set()
    for page in journal.by_time(map(journal.pages, chains)):
        changes = projector.fold([chains[entry.partition].read(entry) for entry in page])
        changes.store()
        isins |= changes.books
    for lease in leases:
        own = Instrument.objects.filter(partition=lease.partition.number).values_list("isin", flat=True)
        store_summaries(recover(lease.partition, lease.renew).engine, isins.intersection(own), lease.partition.last_seq)
