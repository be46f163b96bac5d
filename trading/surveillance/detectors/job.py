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
from trading.sequencer.numbering import place_of
from trading.surveillance.alerts.raising import raise_alerts
from trading.surveillance.detectors import ahead, announcements, reading
from trading.surveillance.detectors.announcements import JOB
from trading.surveillance.detectors.memory import Memory
from trading.surveillance.detectors.models import Checkpoint
from trading.surveillance.detectors.scene import Scene
from trading.surveillance.thresholds.table import Thresholds, thresholds_in_force

logger = logging.getLogger(__name__)

ENTRIES_PER_RUN = 50_000


def _last_seqs() -> dict[int, int]:
    return {PARTITION: 0} | dict(Partition.objects.values_list("number", "last_seq"))


def entries_unread() -> int:
    read = dict(Checkpoint.objects.values_list("partition", "seq"))
    return sum(place_of(last) - place_of(read.get(number, 0)) for number, last in _last_seqs().items())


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
    thresholds = thresholds_in_force()
    left = [_read_on(number, last, most, thresholds) for number, last in _last_seqs().items()]
    if any(left):
        run_after_commit(JOB)
    checkpoint = Checkpoint.objects.defer("state").get(partition=PARTITION)
    checkpoint.notices_read_at = announcements.collect(checkpoint.notices_read_at)
    raise_alerts(ahead.watch_announcements(thresholds), thresholds)
    checkpoint.save()
    return any(left)


def _read_on(partition: int, last: int, most: int, thresholds: Thresholds) -> int:
    """Gives the number of entries that are left."""
    checkpoint = Checkpoint.objects.get_or_create(partition=partition)[0]
    if place_of(checkpoint.seq) < place_of(last):
        scene = Scene(_recall(checkpoint), thresholds)
        for entry in islice(chain.from_iterable(journal.pages(partition, after=checkpoint.seq, until=last)), most):
            reading.read(scene, journal.decode(entry))
        raise_alerts(scene.all_findings(), thresholds)
        checkpoint.seq, checkpoint.state = scene.seq, zlib.compress(msgspec.msgpack.encode(scene.memory), 1)
        checkpoint.save()
    return place_of(last) - place_of(checkpoint.seq)


def catch_up() -> None:
    """For a caller with no worker beside it."""
    while run_detectors():
        pass
