"""The live board of every market."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.views.generic import TemplateView
from redis import RedisError

from instruments.models import Instrument
from membership.models import Firm
from portal import clock
from portal.accounts.access import SignedInMixin
from portal.outbox.models import Cursor, OutboxEvent
from portal.rulebook.markets import all_markets
from trading.control.forms import MEASURES
from trading.control.models import Intervention, OrderQuery
from trading.control.views import CONTROL
from trading.engine.events import MISSED
from trading.engine.rules import CALL, CANCEL_ONLY, SUSPENDED, VOLATILITY_AUCTION
from trading.feed import connections
from trading.feed.models import PHASE_TONES, BookSummary
from trading.fix.queries import connected_firms
from trading.presence.queries import presence_for
from trading.sequencer import mailbox, snapshots
from trading.sequencer.models import Partition

MOST_SHOWN = 12


@dataclass(frozen=True)
class Some:
    rows: list[Any]
    count: int

    @classmethod
    def of(cls, found: QuerySet[Any]) -> "Some":
        return cls(list(found[:MOST_SHOWN]), found.count())


def _live_books() -> QuerySet[BookSummary]:
    return BookSummary.objects.exclude(instrument__status=Instrument.Status.DELISTED)


def _markets() -> list[dict[str, Any]]:
    phases: dict[str, Counter[str]] = defaultdict(Counter)
    conditions: dict[str, Counter[str]] = defaultdict(Counter)
    for code, phase, held, count in (
        _live_books().values_list("instrument__market", "phase", "conditions").annotate(Count("pk"))
    ):
        phases[code][phase] += count
        conditions[code].update({held: count} if held else {})
    now = clock.now()
    return [
        {
            "market": market,
            "phases": [(phase, count, PHASE_TONES.get(phase, "info")) for phase, count in phases[code].most_common()],
            "conditions": conditions[code].most_common(),
            "next": next((step for step in market.phases(clock.today()) if step[0] > now), None),
        }
        for code, market in all_markets().items()
    ]


def _partition(partition: Partition) -> dict[str, Any]:
    number, waiting = partition.number, None
    with suppress(RedisError):
        waiting = mailbox.waiting(number)
    read = Cursor.objects.filter(reader=f"partition-{number}").values_list("position", flat=True).first() or 0
    saved = snapshots.newest_first(number).first()
    return {
        "partition": partition,
        "is_answering": mailbox.is_answering(number),
        "commands": waiting,
        "decisions": OutboxEvent.objects.filter(pk__gt=read).count(),
        "unsaved": partition.last_seq - (saved.seq if saved else 0),
    }


def _connections() -> dict[str, Any]:
    sockets: Counter[int] = Counter()
    with suppress(RedisError):
        sockets = connections.connected()
    sessions = connected_firms()
    members = Firm.objects.filter(memberships__isnull=False).distinct().order_by("name")
    return {
        "connected": [(firm, sockets[firm.pk]) for firm in members.filter(pk__in=sockets)],
        "on_fix": [(firm, sessions[firm.pk]) for firm in members.filter(pk__in=sessions)],
        "member_count": members.count(),
        "other_sockets": sockets[0],
    }


def _interrupted() -> Some:
    is_paused = Q(phase__in=[VOLATILITY_AUCTION, CANCEL_ONLY]) | (Q(phase=CALL) & ~Q(coming__contains=["continuous"]))
    books = Some.of(_live_books().filter(is_paused).select_related("instrument").order_by("instrument__symbol"))
    ends = [each.detail.get("phase_ends_at") for each in books.rows]
    return Some(
        [(each, at and datetime.fromisoformat(at)) for each, at in zip(books.rows, ends, strict=True)], books.count
    )


class BoardView(SignedInMixin, TemplateView):
    access = CONTROL
    template_name = "control/board.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.request.headers.get("HX-Target") == "board":
            self.template_name = "control/panels.html"
        stopped = _live_books().filter(phase=SUSPENDED).select_related("instrument")
        absent = presence_for(self.actor).filter(day=clock.today(), state__in=MISSED)
        return _connections() | {
            "measures": [(f"control_{name}", form.title) for name, form in MEASURES.items()],
            "markets": _markets(),
            "interrupted": _interrupted(),
            "stopped": Some.of(stopped.defer("detail").order_by("-seq")),
            "absent": Some.of(absent.order_by("slack_us", "pk")),
            "queries": OrderQuery.objects.filter(case__closed_at=None).select_related("case")[:MOST_SHOWN],
            "partitions": [_partition(each) for each in Partition.objects.order_by("number")],
            "latest": Intervention.objects.all()[:5],
        }
