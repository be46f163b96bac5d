"""Serves Prometheus on a port of its own: what this process has timed, and the figures in `registry.metrics`."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from django.db import connection
from prometheus_client import REGISTRY, Metric, disable_created_metrics, start_http_server
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from portal import registry

logger = logging.getLogger(__name__)
LATENCY_BUCKETS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5)


def gauge(name: str, meaning: str, label: str, values: Mapping[Any, float]) -> Metric:
    """For example `gauge("mailbox_waiting", "Commands in the queue", "partition", {0: 12, 1: 0})`."""
    family = GaugeMetricFamily(f"mezzanotte_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([str(key)], value)
    return family


def total(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"mezzanotte_{name}", meaning, value)


def venue_figures() -> Iterator[Metric]:
    """An outage is when the figures are most needed, so one that cannot be read takes no other with it."""
    failed = 0
    for read in registry.metrics:
        try:
            yield from read()
        except Exception as error:
            failed += 1
            logger.warning("The metrics of %s.%s cannot be read: %r", read.__module__, read.__name__, error)
    yield total("metrics_unread", "Groups of figures that this scrape could not read", failed)


class _Venue(Collector):
    def describe(self) -> list[Metric]:
        """Without this, registering would be a scrape."""
        return []

    def collect(self) -> list[Metric]:
        try:
            return list(venue_figures())
        finally:
            # Each scrape has a thread of its own, and so a connection.
            connection.close()


def serve_metrics(host: str, port: int, *, with_venue: bool) -> None:
    disable_created_metrics()  # type: ignore[no-untyped-call]
    if with_venue:
        REGISTRY.register(_Venue())
    start_http_server(port, host)
