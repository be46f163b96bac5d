"""What each app offers to the portal. An app adds to these in its `registrations` module."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Generic, TypeVar

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

if TYPE_CHECKING:
    from prometheus_client import Metric

    from portal.accounts.models import User
    from portal.demo.cast import Cast
    from portal.files.importing import Importer
    from portal.rulebook.markets import Market

T = TypeVar("T")

SECTIONS = {
    "work": _("Work"),
    "trading": _("Trading"),
    "settlement": _("Settlement"),
    "supervision": _("Supervision"),
    "market": _("Market"),
    "venue": _("Venue"),
    "account": _("Account"),
}


@dataclass(frozen=True)
class MenuItem:
    """Shown to whoever its page admits, unless `when` says that it is of no use to them."""

    section: str
    label: StrOrPromise
    url_name: str
    position: int = 50
    when: Callable[[User], bool] | None = None


@dataclass(frozen=True)
class Task:
    """Something on a person's home page that needs them."""

    title: StrOrPromise
    detail: StrOrPromise
    url: str
    deadline: date | None = None
    rule: str = ""


@dataclass
class Findings:
    """What one part of `mezzanotte verify` checked, and each difference that it found."""

    checked: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


class Port(Generic[T]):
    """Something that a lower app needs and a higher one supplies at start-up."""

    _provider: T

    def provide(self, provider: T) -> None:
        self._provider = provider

    def get(self) -> T:
        return self._provider


menu: list[MenuItem] = []
work_queues: list[Callable[[User], Iterable[Task]]] = []
# Each is run every minute, finds its own due work, and is safe to repeat.
jobs: dict[str, Callable[[], object]] = {}
importers: dict[str, Importer] = {}
verifiers: list[Callable[[], Findings]] = []
# Each raises `ValueError` for a market whose parameters it could not run on.
rulebook_checks: list[Callable[[Market], None]] = []
health_checks: dict[str, Callable[[], bool]] = {}
# Figures of the whole venue, read at each scrape of a web server: see `portal.monitoring.metrics.gauge`.
# What one process counts or times is a module's own `Counter` or `Histogram`, which needs no entry here.
metrics: list[Callable[[], Iterable[Metric]]] = []
# In the order of INSTALLED_APPS, so a higher app finds the lower apps' data in place. The first run from the demo's
# founding up to the day that they are given, and the others on that day.
demo_history: list[Callable[[Cast, date], None]] = []
demo_seeders: list[Callable[[Cast], None]] = []
# Each gives further keys of demo.json.
demo_credentials: list[Callable[[], dict[str, object]]] = []
# Each is called about once a second while the demo runs, and told whether the demo is `--still`.
demo_actors: list[Callable[[bool], None]] = []
