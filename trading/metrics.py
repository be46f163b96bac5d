"""Each partition's leadership, backlog and lag, for Prometheus."""

from collections.abc import Iterator

from django.db.models import F, OuterRef, Subquery
from django.db.models.functions import Now
from prometheus_client import Metric

from portal.monitoring.metrics import gauge
from trading.sequencer import mailbox
from trading.sequencer.models import PARTITION, Partition, Snapshot
from trading.sequencer.numbering import origin


def leadership() -> Iterator[Metric]:
    latest = Snapshot.objects.filter(partition=OuterRef("number")).order_by("-seq").values("seq")[:1]
    # By the database's clock, as the sequencers judge a lease.
    rows = Partition.objects.annotate(left=F("lease_until") - Now(), snapshot=Subquery(latest))
    epochs, leases, entries, unsaved = {}, {}, {}, {}
    for number, epoch, left, last, snapshot in rows.values_list("number", "epoch", "left", "last_seq", "snapshot"):
        epochs[number], leases[number] = epoch, left.total_seconds() if left else 0
        entries[number], unsaved[number] = last - origin(number), last - (snapshot or origin(number))
    yield gauge("partition_epoch", "Rises by one with each new leader", "partition", epochs)
    yield gauge("partition_lease_seconds", "Left of the leader's lease; negative once lapsed", "partition", leases)
    yield gauge("journal_entries", "Entries in the journal", "partition", entries)
    yield gauge("entries_since_snapshot", "Entries that a new leader would replay", "partition", unsaved)


def queues() -> Iterator[Metric]:
    numbers = list(Partition.objects.values_list("number", flat=True)) or [PARTITION]
    answering = {number: mailbox.is_answering(number) for number in numbers}
    yield gauge("partition_answering", "1 while a leader's heartbeat is fresh", "partition", answering)
    waiting = {number: mailbox.waiting(number) for number in numbers}
    yield gauge("mailbox_waiting", "Members' commands in the queue", "partition", waiting)
