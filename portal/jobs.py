"""Runs the registered jobs in Celery: each one every minute, and sooner when a change asks for it."""

import logging
from functools import partial

from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from portal import registry, valkey
from portal.celery import app
from portal.parameters.loading import refresh_rulebook

logger = logging.getLogger(__name__)
QUEUED_SECONDS = 30


@app.task(name="portal.jobs.run")
def run(name: str) -> None:
    valkey.client().delete(_queued_key(name))
    refresh_rulebook()
    registry.jobs[name]()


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


def _queue(name: str) -> None:
    """Queue a job unless it is waiting already. If that fails, the next sweep finds the work."""
    try:
        if valkey.client().set(_queued_key(name), 1, nx=True, ex=QUEUED_SECONDS):
            run.apply_async([name], retry=False)
    except (RedisError, OperationalError) as error:
        logger.warning("Job %s waits for the next sweep: %s", name, error)
