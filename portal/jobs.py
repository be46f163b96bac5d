"""Runs the registered jobs in Celery: each one every minute, and sooner when a change asks for it."""

import logging
from functools import partial

from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from portal import registry, valkey
from portal.celery import app
from portal.database import only_holder
from portal.monitoring import finishes, logs
from portal.parameters.loading import refresh_rulebook

logger = logging.getLogger(__name__)
QUEUED_SECONDS = 30
BUSY_SECONDS = 1


@app.task(name="portal.jobs.run")
def run(name: str, asked_by: str = "") -> None:
    """A job runs in one worker at a time, however many workers and beats there are."""
    valkey.client().delete(_queued_key(name))
    with logs.working_on(asked_by or logs.new_request_id(), job=name):
        try:
            with only_holder(f"job {name}") as is_free:
                if not is_free:
                    # The run under way may have looked for its work before this one's was committed.
                    _queue(name, wait_seconds=BUSY_SECONDS)
                    return
                refresh_rulebook()
                registry.jobs[name]()
        except Exception:
            # Here, since Celery's own record would lack the request's id. The next sweep tries again.
            logger.exception("Job %s failed", name)
        else:
            finishes.note_finished(name)


@app.task(name="portal.jobs.sweep")
def sweep() -> None:
    for name in registry.jobs:
        _queue(name)


def run_after_commit(name: str) -> None:
    transaction.on_commit(partial(_queue, name))


def sweep_after_commit() -> None:
    """For a change that may give work to a higher app, whose jobs the caller cannot name."""
    transaction.on_commit(sweep)


def _queued_key(name: str) -> str:
    return f"job:{name}"


def _queue(name: str, wait_seconds: int | None = None) -> None:
    """Queue a job unless it is waiting already. If that fails, the next sweep finds the work."""
    try:
        if valkey.client().set(_queued_key(name), 1, nx=True, ex=QUEUED_SECONDS):
            run.apply_async([name, logs.request_id()], countdown=wait_seconds, retry=False)
    except (RedisError, OperationalError) as error:
        logger.warning("Job %s waits for the next sweep: %s", name, error)
