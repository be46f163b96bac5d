"""Where an instrument's book is, or was."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime

from instruments.models import Instrument
from trading.partitions.models import Move
from trading.sequencer.models import PARTITION, Partition


def running() -> list[int]:
    """The partitions that have started, and so may hold books."""
    others = Partition.objects.filter(number__gt=PARTITION).exclude(first_day=None)
    return [PARTITION, *others.values_list("number", flat=True)]


def spread(instruments: Sequence[Instrument]) -> None:
    """Give new instruments their partitions. Staff move a busy one afterwards."""
    numbers = running()
    for each in instruments:
        each.partition = numbers[zlib.crc32(each.isin.encode()) % len(numbers)]


def partition_at(instrument: Instrument, moment: datetime) -> int:
    later = Move.objects.filter(instrument=instrument, moved_at__gte=moment).order_by("event")
    return next(iter(later.values_list("source", flat=True)[:1]), instrument.partition)


class Holders:
    """Which partition acts on each outbox event about some instruments. All get the same answer, however far behind."""

    def __init__(self, isins: Collection[str], after_event: int) -> None:
        # In this order, so that a move which is committed between the two readings is seen.
        self.present = dict(Instrument.objects.filter(isin__in=isins).order_by().values_list("isin", "partition"))
        self.moves: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for move in Move.objects.filter(instrument__isin__in=isins, event__gt=after_event).order_by("event"):
            self.moves[move.instrument_id].append((move.event or 0, move.source))

    def at(self, isin: str, event_id: int) -> int:
        later = (source for moved_with, source in self.moves[isin] if moved_with > event_id)
        return next(later, self.present.get(isin, PARTITION))
