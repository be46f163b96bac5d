"""The portal's own backlog and lag."""

from collections.abc import Iterator

from prometheus_client import Metric

from portal import registry, valkey
from portal.monitoring.finishes import BACKUP, seconds_since
from portal.monitoring.metrics import gauge, total
from portal.notifications.models import QueuedMail
from portal.outbox.models import Cursor, OutboxEvent
from portal.web.health import passes

CELERY_QUEUE = "celery"


def health() -> Iterator[Metric]:
    results = {name: passes(check) for name, check in registry.health_checks.items()}
    yield gauge("healthy", "1 if this check of /healthz passes", "check", results)


def outbox() -> Iterator[Metric]:
    positions = dict(Cursor.objects.values_list("reader", "position"))
    waiting = {reader: OutboxEvent.objects.filter(pk__gt=position).count() for reader, position in positions.items()}
    yield gauge("outbox_position", "The last event that a reader has acted on", "reader", positions)
    yield gauge("outbox_waiting", "Events that a reader has yet to act on", "reader", waiting)


def jobs() -> Iterator[Metric]:
    yield total("jobs_waiting", "Jobs that no worker has taken", valkey.client().llen(CELERY_QUEUE))
    yield gauge("job_lag_seconds", "Since a job last ran to its end", "name", seconds_since(registry.jobs))
    yield total("backup_age_seconds", "Since `mezzanotte backup` last succeeded", seconds_since([BACKUP])[BACKUP])


def mail() -> Iterator[Metric]:
    yield total("mail_waiting", "Messages that the mail server has yet to take", QueuedMail.objects.count())
