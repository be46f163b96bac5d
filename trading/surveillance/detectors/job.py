"""The job that runs the detectors. It only reads what the sequencer has committed, and takes none of its locks."""

import logging
import zlib
from itertools import chain, islice

import msgspec
from django.db import transaction

from portal.database import try_lock_until_commit
from portal.jobs import run_after_commit
from trading.sequencer import journal
from trading.sequencer.models import PARTITION, Partition
from trading.surveillance.alerts.raising import raise_alerts
from trading.surveillance.detectors import ahead, announcements, reading
from trading.surveillance.detectors.announcements import JOB
from trading.surveillance.detectors.memory import Memory
from trading.surveillance.detectors.models import Checkpoint
from trading.surveillance.detectors.scene import Scene
from trading.surveillance.thresholds.table import thresholds_in_force

logger = logging.getLogger(__name__)

ENTRIES_PER_RUN = 50_000


def _last_seq() -> int:
    return Partition.objects.filter(number=PARTITION).values_list("last_seq", flat=True).first() or 0


def entries_unread() -> int:
    read = Checkpoint.objects.filter(partition=PARTITION).values_list("seq", flat=True).first() or 0
    return _last_seq() - read


def _recall(checkpoint: Checkpoint) -> Memory:
    if checkpoint.seq:
        try:
            return msgspec.msgpack.decode(zlib.decompress(checkpoint.state), type=Memory)
        except (zlib.error, msgspec.DecodeError) as error:
            logger.warning("The detectors' checkpoint cannot be read, so they read the journal again: %s", error)
            checkpoint.seq = 0
    return Memory()


@transaction.atomic
def run_detectors(most: int = ENTRIES_PER_RUN) -> bool:
    """One commit holds the alerts, the fees and the checkpoint. With more to read, it queues itself and gives True.

    So a backlog never keeps a worker from the other jobs.
    """
    if not try_lock_until_commit(JOB):
        return False
    checkpoint, last = Checkpoint.objects.get_or_create(partition=PARTITION)[0], _last_seq()
    thresholds = thresholds_in_force()
    if checkpoint.seq < last:
        scene = Scene(_recall(checkpoint), thresholds)
        entries = chain.from_iterable(journal.pages(PARTITION, after=checkpoint.seq))
        for entry in islice(entries, min(most, last - checkpoint.seq)):
            reading.read(scene, journal.decode(entry))
        raise_alerts(scene.all_findings(), thresholds)
        checkpoint.seq, checkpoint.state = scene.seq, zlib.compress(msgspec.msgpack.encode(scene.memory), 1)
    has_more = checkpoint.seq < last
    if has_more:
        run_after_commit(JOB)
    checkpoint.notices_read_at = announcements.collect(checkpoint.notices_read_at)
    raise_alerts(ahead.watch_announcements(thresholds), thresholds)
    checkpoint.save()
    return has_more


def catch_up() -> None:
    """For a caller with no worker beside it."""
    while run_detectors():
        pass
