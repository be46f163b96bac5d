"""What each lasting process does before its own work, whether `up` started it or it runs by itself."""

import logging
import os
import re
import time

import django
from django.conf import settings
from django.db import OperationalError, connection

from portal.monitoring import logs
from portal.monitoring.metrics import serve_metrics
from portal.runtime import schema
from portal.runtime.data_dir import StartupError
from portal.runtime.services import SUPERVISED

logger = logging.getLogger(__name__)
PROCESSES = ("web", "gateway", "sequencer", "worker", "beat")
# How `up` hands its --metrics to the processes that time something, each on a port of its own.
METRICS_OF_UP = "MEZZANOTTE_METRICS_OF_UP"
PORT_OFFSETS = {"web": 0, "gateway": 1}
RETRY_SECONDS = 1


def metrics_address(command: str, given: str | None) -> tuple[str, int] | None:
    offset = 0
    if given is None and os.environ.get(SUPERVISED) and command in PORT_OFFSETS:
        given, offset = os.environ.get(METRICS_OF_UP), PORT_OFFSETS[command]
    if given is None:
        return None
    if command not in ("up", *PROCESSES):
        raise StartupError(f"Only these take --metrics: up, {', '.join(PROCESSES)}.")
    found = re.fullmatch(r"(?:(.+):)?([0-9]{1,5})", given)
    if not found or not 0 < int(found[2]) < 65535:
        raise StartupError("--metrics takes a port, or a host and a port. For example: 9400 or 10.0.0.5:9400")
    if command == "up":
        os.environ[METRICS_OF_UP] = given
    return (found[1] or "127.0.0.1").strip("[]"), int(found[2]) + offset


def begin_process(name: str, metrics: tuple[str, int] | None) -> None:
    django.setup()
    logs.log_everything(name)
    _await_database()
    # From here on, `prepare` can tell that this process is running.
    settings.DATABASES["default"]["OPTIONS"]["application_name"] = f"mezzanotte {name}"
    if metrics:
        try:
            # Reading the venue's figures would take time from a sequencer's or a gateway's orders.
            serve_metrics(*metrics, with_venue=name == "web")
        except OSError as error:
            raise StartupError(f"Metrics cannot be served on port {metrics[1]}: {error.strerror}.") from error


def _await_database() -> None:
    while True:
        try:
            schema.require_current()
            if schema.holds_demo() != settings.DEMO:
                raise StartupError(
                    "The data directory is a demo's, and the database is not."
                    if settings.DEMO
                    else "This database holds the demo, which runs only with its data directory. Give --data-dir."
                )
        except OperationalError as error:
            logger.warning("Waiting for the database: %s", error)
            time.sleep(RETRY_SECONDS)
        else:
            return
        finally:
            connection.close()


def running_processes() -> list[str]:
    """Those connected to the database now, on any machine. An idle worker or beat is not."""
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT DISTINCT application_name, coalesce(host(client_addr), 'this machine') FROM pg_stat_activity
            WHERE datname = current_database() AND application_name LIKE 'mezzanotte %' ORDER BY 1, 2"""
        )
        return [f"{name} on {address}" for name, address in cursor]
