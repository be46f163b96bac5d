"""Brings the approved changes into this process's copy of the rulebook."""

import time

from portal.parameters.models import ParameterChange
from portal.rulebook.markets import amend_markets

# A change applies from a later day, so a process can be this far behind.
FRESH_SECONDS = 2

_loaded: list[int] = []
_checked_at = 0.0


def refresh_rulebook() -> None:
    global _loaded
    approved = ParameterChange.objects.exclude(notice=None).order_by("notice_id")
    if (keys := list(approved.values_list("pk", flat=True))) != _loaded:
        amend_markets((each.market, each.key, each.as_parameter()) for each in approved.select_related("notice"))
        _loaded = keys


def keep_rulebook_fresh() -> None:
    global _checked_at
    if time.monotonic() - _checked_at > FRESH_SECONDS:
        _checked_at = time.monotonic()
        refresh_rulebook()
