"""Each partition numbers its journal entries and its trades in a range of its own, so a number names its partition.

Within a partition a higher number is later. Between partitions, only times can be compared.
"""

from trading.engine.commands import NUMBERS_PER_PARTITION

SPAN = NUMBERS_PER_PARTITION
MOST_PARTITIONS = 32


def origin(partition: int) -> int:
    """The number before the partition's first."""
    return partition * SPAN


def partition_of(number: int) -> int:
    return number // SPAN


def place_of(number: int) -> int:
    """Within its partition's range, counted from 1."""
    return number % SPAN
