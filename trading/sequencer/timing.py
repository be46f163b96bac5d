"""How long a sender waits for the engine, as each web server and gateway sees it."""

from prometheus_client import Counter, Histogram

from portal.monitoring.metrics import LATENCY_BUCKETS

SECONDS = Histogram(
    "mezzanotte_order_seconds",
    "From queueing a member's command to its answer, after the commit",
    ["partition"],
    buckets=LATENCY_BUCKETS,
)
UNANSWERED = Counter("mezzanotte_orders_unanswered", "Commands that were queued and got no answer", ["partition"])


def record_wait(partition: int, seconds: float, answered: int, unanswered: int) -> None:
    waits = SECONDS.labels(partition)
    for _each in range(answered):
        waits.observe(seconds)
    UNANSWERED.labels(partition).inc(unanswered)
