"""Gives each request an id, times it, and logs it."""

import logging
import re
import time
from collections.abc import Awaitable, Callable

from django.http import HttpRequest
from prometheus_client import Counter, Histogram

from portal.monitoring import logs
from portal.monitoring.metrics import LATENCY_BUCKETS
from portal.web.body_limit import Message, Receive, Send

logger = logging.getLogger(__name__)
HEADER = b"x-request-id"
WELL_FORMED = re.compile(rb"[A-Za-z0-9_-]{8,64}")
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
NO_ROUTE = "none"
# These are logged only when they fail.
ROUTINE = ("/healthz", "/static/")

SECONDS = Histogram(
    "mezzanotte_request_seconds", "From a request to the start of its answer", ["route"], buckets=LATENCY_BUCKETS
)
ANSWERS = Counter("mezzanotte_requests", "Requests answered", ["method", "status"])


def note_route(request: HttpRequest) -> None:
    """A route's name is one of a few hundred. Paths are without number, and would each be a series."""
    if request.resolver_match and (scope := getattr(request, "scope", None)):
        scope["route_name"] = request.resolver_match.view_name


class Observed:
    def __init__(self, app: Callable[..., Awaitable[None]]) -> None:
        self.app = app

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        offered, began = dict(scope["headers"]).get(HEADER, b""), time.perf_counter()
        request_id = offered.decode() if WELL_FORMED.fullmatch(offered) else logs.new_request_id()

        async def answer(message: Message) -> None:
            if message["type"] in ("http.response.start", "websocket.accept"):
                message = message | {"headers": [*(message.get("headers") or []), (HEADER, request_id.encode())]}
            if message["type"] == "http.response.start":
                _record(scope, message["status"], time.perf_counter() - began)
            await send(message)

        with logs.working_on(request_id):
            await self.app(scope, receive, answer)


def _record(scope: Message, status: int, seconds: float) -> None:
    route, method = scope.get("route_name", NO_ROUTE), scope["method"] if scope["method"] in METHODS else "other"
    SECONDS.labels(route).observe(seconds)
    ANSWERS.labels(method, status).inc()
    if status >= 400 or not scope["path"].startswith(ROUTINE):
        client = (scope.get("client") or [""])[0]
        fields = {"route": route, "status": status, "ms": round(seconds * 1000, 1), "client": client}
        # Without the query, which holds what people search for.
        logger.info("%s %s", method, scope["path"][:300], extra={"fields": fields})
