"""One holder for each session, among all gateways: a lease in its row, and an epoch that fences the last one out."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Now

from trading.fix.models import FixSession

LEASE_SECONDS = 3
LEASE = timedelta(seconds=LEASE_SECONDS)
TABLE = FixSession._meta.db_table
RENEWED = f"clock_timestamp() + interval '{LEASE_SECONDS} seconds'"


class LostSession(Exception):
    pass


def lock_briefly() -> None:
    """If this process freezes in its transaction, PostgreSQL ends it, so that its locks hold nobody up."""
    with connection.cursor() as cursor:
        cursor.execute(f"SET LOCAL idle_in_transaction_session_timeout = '{LEASE_SECONDS}s'")


def lapsed() -> QuerySet[FixSession]:
    return FixSession.objects.exclude(lease_until__gt=Now())


def held(session: FixSession) -> QuerySet[FixSession]:
    return FixSession.objects.filter(pk=session.pk, epoch=session.epoch)


def take(session: FixSession) -> None:
    """Of a session whose lease has lapsed, and whose row is locked."""
    held(session).update(epoch=session.epoch + 1, lease_until=Now() + LEASE)
    session.epoch += 1


def write(session: FixSession, **changes: Any) -> None:
    """Inside a transaction, this is its fence. It renews the lease too."""
    columns = "".join(f", {name} = %s" for name in changes)
    with connection.cursor() as cursor:
        cursor.execute(
            f"""UPDATE {TABLE} SET lease_until = {RENEWED}{columns} WHERE id = %s AND epoch = %s
            RETURNING set_config('idle_in_transaction_session_timeout', '{LEASE_SECONDS}s', true)""",
            [*changes.values(), session.pk, session.epoch],
        )
        if cursor.fetchone() is None:
            raise LostSession(f"Session {session} has changed hands.")


def renew(epochs: Mapping[int, int]) -> set[int]:
    """Gives the sessions that were renewed. One that is being written is skipped, and renewed by that write.

    It does not wait for the disk: a renewal that is lost in a crash does no harm.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            f"""UPDATE {TABLE} SET lease_until = {RENEWED} WHERE id IN (
                SELECT id FROM {TABLE} WHERE (id, epoch) IN (SELECT * FROM unnest(%s::bigint[], %s::bigint[]))
                FOR NO KEY UPDATE SKIP LOCKED
            ) RETURNING id, set_config('synchronous_commit', 'off', true)""",
            [list(epochs), list(epochs.values())],
        )
        return {row[0] for row in cursor.fetchall()}


def release(session: FixSession) -> None:
    # A new epoch, so that a renewal which is under way cannot bring it back.
    held(session).update(epoch=session.epoch + 1, lease_until=None)
