"""One writer for each partition: a lock on the connection that writes, a lease, and an epoch."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, InterfaceError, connection
from django.db.models import F
from django.db.models.functions import Now

from trading.sequencer.models import Partition
from trading.sequencer.numbering import origin

LOCK_SPACE = 0x4D5A
# A standby that can reach Valkey holds a shared lock here while it waits.
READY_SPACE = LOCK_SPACE + 1
LEASE = timedelta(seconds=3)
LONGEST_WORK_SECONDS = 180


class LostLeadership(Exception):
    pass


def _query(sql: str, *values: int) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        row = cursor.fetchone()
    return row and row[0]


def _holder(space: int, partition: int) -> int | None:
    pid: int | None = _query(
        """SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 2
        AND classid = %s AND objid = %s AND pid <> pg_backend_pid()
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())""",
        space,
        partition,
    )
    return pid


def ensure_partition(number: int) -> Partition:
    return Partition.objects.get_or_create(number=number, defaults={"last_seq": origin(number)})[0]


class Lease:
    def __init__(self, partition: Partition) -> None:
        self.partition = partition
        self.renewed_at = time.monotonic()

    def renew(self, **changes: object) -> None:
        """Inside a write's transaction, this is also the fence: it fails if another leader has come since."""
        if not self._extend(**changes):
            raise LostLeadership(f"Another sequencer has taken over partition {self.partition}.")
        self.renewed_at = time.monotonic()

    def _extend(self, **changes: object) -> bool:
        mine = Partition.objects.filter(pk=self.partition.pk, epoch=self.partition.epoch)
        return bool(mine.update(lease_until=Now() + LEASE, **changes))

    @contextmanager
    def kept_through_long_work(self) -> Iterator[None]:
        """A recovery, a snapshot or the start of a day can outlast the lease, and a standby would do no better.

        A thread renews it meanwhile. That stops with a frozen process, and gives up on one that hangs.
        """
        done = threading.Event()
        thread = threading.Thread(target=self._keep, args=[done], name="lease", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()

    def _keep(self, done: threading.Event) -> None:
        while not done.wait(LEASE.total_seconds() / 6):
            if LEASE.total_seconds() / 3 < time.monotonic() - self.renewed_at < LONGEST_WORK_SECONDS:
                with suppress(DatabaseError, InterfaceError):
                    self._extend()
                connection.close()

    def has_ready_standby(self) -> bool:
        return _holder(READY_SPACE, self.partition.pk) is not None

    def release(self) -> None:
        _query("SELECT pg_advisory_unlock(%s, %s)", LOCK_SPACE, self.partition.pk)


class Candidate:
    def __init__(self, number: int) -> None:
        self.number = number
        self.suspect: int | None = None

    def try_to_lead(self) -> Lease | None:
        partition = ensure_partition(self.number)
        if not _query("SELECT pg_try_advisory_lock(%s, %s)", LOCK_SPACE, self.number):
            self._unseat_if_lapsed()
            return None
        Partition.objects.filter(pk=self.number).update(epoch=F("epoch") + 1, lease_until=Now() + LEASE)
        partition.refresh_from_db()
        return Lease(partition)

    @contextmanager
    def ready(self) -> Iterator[None]:
        """Tells a leader which has lost Valkey that another could do better."""
        _query("SELECT pg_advisory_lock_shared(%s, %s)", READY_SPACE, self.number)
        yield
        _query("SELECT pg_advisory_unlock_shared(%s, %s)", READY_SPACE, self.number)

    def _unseat_if_lapsed(self) -> None:
        """End the connection of a leader that is frozen or cut off, which frees its lock.

        It must be seen lapsed twice: a new leader takes the lock a moment before it writes its lease.
        """
        holder = _holder(LOCK_SPACE, self.number)
        is_lapsed = not Partition.objects.filter(pk=self.number, lease_until__gt=Now()).exists()
        if is_lapsed and holder is not None and holder == self.suspect:
            _query("SELECT pg_terminate_backend(%s)", holder)
        self.suspect = holder if is_lapsed else None
