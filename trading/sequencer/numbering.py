"""Each partition numbers its journal entries and its trades in a range of its own, so a number names its partition.

Within a partition a higher number is later. Between partitions, only times can be compared.
"""

SPAN = 10**12
MOST_PARTITIONS = 32


def origin(partition: int) -> int:
    """The number before the partition's first."""
    return partition * SPAN


def partition_of(number: int) -> int:
    return number // SPAN
