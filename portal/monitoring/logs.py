"""Log records as lines of JSON, each with the id of the request behind it and without secrets."""

import json
import logging
import os
import re
import secrets
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import partial
from typing import Any

HIDDEN = "[hidden]"
# A FIX field ends at SOH, which a log may show as itself, escaped, or as ^A or a bar.
SOH = r"\x01|\\x01|\\u0001|\^A"
# The first group of each is kept, and the rest of the match is hidden.
SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"((?:{SOH})(?:554|925|96|1402|1404)=)(?:(?!{SOH}).)*",
        r"((?:^|[|\s'\"])(?:554|925)=)[^|\x01\n]*",
        r"(\b(?:554|925)['\"]?[:,] b?['\"])(?:\\.|[^\\\n])*?(?=['\"][,)}\]])",
        r"(://[^\s:/@]*:)[^\s/]*(?=@)",
        r"(\b(?:Bearer|Basic) +)[\w.~+/=-]{8,}",
        r"(\bmzn_)[\w-]+",
        r"((?:/|%2F)(?:reset(?:/|%2F)key|confirm-email)(?:/|%2F))(?!\(\?P<)[^\s'\"]+",
        r"((?:password[12]?|secret|token|secret_key|sessionid|signature)(?:=|['\"]: ?))"
        r"(?:b?'(?:\\.|[^'\\])*'|b?\"(?:\\.|[^\"\\])*\"|[^\s&;,]+)",
    )
]

_context: ContextVar[dict[str, str]] = ContextVar("log context")
_process: dict[str, str] = {}


def new_request_id() -> str:
    return secrets.token_hex(16)


def request_id() -> str:
    return _context.get({}).get("request_id", "")


@contextmanager
def working_on(request_id: str, **more: str) -> Iterator[None]:
    """Marks each record that this thread or task writes meanwhile."""
    token = _context.set({"request_id": request_id, **more})
    try:
        yield
    finally:
        _context.reset(token)


def without_secrets(text: str) -> str:
    for pattern in SECRETS:
        text = pattern.sub(rf"\1{HIDDEN}", text)
    if len(key := os.environ.get("SECRET_KEY", "")) >= len(HIDDEN):
        text = text.replace(key, HIDDEN)
    return text


class JsonFormatter(logging.Formatter):
    """A record's `extra={"fields": {...}}` become keys of its line."""

    def format(self, record: logging.LogRecord) -> str:
        said: dict[str, Any] = {"message": record.getMessage(), **getattr(record, "fields", {})}
        if record.exc_info:
            said["exception"] = self.formatException(record.exc_info)
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            **_process,
            "pid": record.process,
            "logger": record.name,
            **_context.get({}),
        }
        for name, value in said.items():
            line[name] = value if isinstance(value, int | float) else without_secrets(str(value))
        return json.dumps(line)


def log_everything(process: str) -> None:
    """For a lasting process: what Python would print by itself becomes a record too."""
    _process["process"] = process
    logging.captureWarnings(True)
    stopped = partial(logging.getLogger(process).critical, "Stopped by an error")
    sys.excepthook = lambda *error: stopped(exc_info=error)
    threading.excepthook = lambda failure: stopped(exc_info=failure.exc_value)
