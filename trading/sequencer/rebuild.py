"""Writes the projections again from the journal's stored events."""

from django.db import connection, transaction

from trading.feed.summaries import store_summaries
from trading.models import Amendment, BookSummary, DayPrice, Fill, MarketDay, Order, Presence, Remedy, Spell, Trade
from trading.orders.projection import Projector
from trading.sequencer import journal
from trading.sequencer.journal import JournalError
from trading.sequencer.leadership import Candidate
from trading.sequencer.models import PARTITION
from trading.sequencer.recovery import recover


def rebuild_tables() -> int:
    lease = Candidate(PARTITION).try_to_lead()
    if lease is None:
        raise JournalError("A sequencer is running. Stop the venue first.")
    partition = lease.partition
    try:
        with transaction.atomic():
            # Foreign keys are checked at the commit, by when every row is back under its old key.
            with connection.cursor() as cursor:
                for model in (Remedy, Amendment, Fill, Trade, Order, DayPrice, MarketDay, BookSummary, Spell, Presence):
                    cursor.execute(f"DELETE FROM {model._meta.db_table}")
            projector, isins, chain = Projector(), set(), journal.Chain()
            for page in journal.pages(partition.number):
                changes = projector.fold([chain.read(entry) for entry in page])
                changes.store()
                isins |= changes.books
            store_summaries(recover(partition, lease.renew).engine, isins, partition.last_seq)
    finally:
        lease.release()
    return partition.last_seq
