"""The monitor: each of a firm's obligations today, worst first. Staff see every firm's."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import django_filters
from django.core.paginator import Paginator
from django.db.models import Case, Count, Q, When
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.rulebook.calendars import from_microseconds, to_microseconds
from portal.rulebook.markets import market_choices
from portal.tables.views import Filters
from trading.control.targets import MOST_NAMED
from trading.engine.commands import BUY, QUOTE, SELL
from trading.engine.events import MET, MISSED
from trading.feed.messages import pending_requests
from trading.orders.models import Order
from trading.orders.views import TRADERS
from trading.presence.models import Presence, Spell, tone_of
from trading.presence.queries import OVERSEERS, QUOTERS, presence_for
from trading.presence.warning import lapsing, warning_text
from trading.units import percent_of, to_units

WATCHERS = only(*QUOTERS, *OVERSEERS)
PER_PAGE = 25
# A timeline is this many steps wide. A spell is at least one, so that no lapse is too short to see.
STEPS = 500


@dataclass(frozen=True)
class Stretch:
    x: int
    width: int
    tone: str


def timeline(presence: Presence, spells: list[tuple[str, int]], now_us: int) -> list[Stretch]:
    """Lapses come last, so they are drawn on top."""
    length = presence.ends_us - presence.starts_us
    if length <= 0:
        return []
    steps = [
        min(max((at_us - presence.starts_us) * STEPS // length, 0), STEPS)
        for at_us in (*(at for _, at in spells), now_us)
    ]
    found = {
        Stretch(min(start, STEPS - 1), max(end - start, 1), tone_of(state))
        for (state, _), start, end in zip(spells, steps, steps[1:], strict=False)
        if end > start or state in MISSED
    }
    return sorted(found, key=lambda each: (each.tone == "bad", each.x))


@dataclass(frozen=True)
class Line:
    presence: Presence
    bid: Order | None
    ask: Order | None
    timeline: list[Stretch]

    @property
    def spread(self) -> Decimal | None:
        if not (self.bid and self.bid.price and self.ask and self.ask.price):
            return None
        bid, ask = to_units(self.bid.price), to_units(self.ask.price)
        return percent_of(2 * (ask - bid), ask + bid)

    @property
    def size(self) -> int | None:
        return min((side.open_qty for side in (self.bid, self.ask) if side), default=None)

    @property
    def hours(self) -> list[Any]:
        return [from_microseconds(self.presence.starts_us), from_microseconds(self.presence.ends_us)]


def lines_of(rows: list[Presence]) -> list[Line]:
    resting = Order.objects.filter(
        type=QUOTE,
        open_qty__gt=0,
        firm__in={row.firm_id for row in rows},
        instrument__in={row.instrument_id for row in rows},
    )
    quoted = {(order.firm_id, order.instrument_id, order.side): order for order in resting}
    spells: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for key, state, at_us in Spell.objects.filter(presence__in=rows).values_list("presence_id", "state", "at_us"):
        spells[key].append((state, at_us))
    now_us = to_microseconds(clock.now())
    return [
        Line(
            row,
            quoted.get((row.firm_id, row.instrument_id, BUY)),
            quoted.get((row.firm_id, row.instrument_id, SELL)),
            timeline(row, spells[row.pk], now_us),
        )
        for row in rows
    ]


class PresenceFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "firm__name"]

    market = django_filters.ChoiceFilter("instrument__market", label=_("Market"), choices=market_choices)


class MonitorView(SignedInMixin, TemplateView):
    access = WATCHERS
    template_name = "presence/monitor.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.request.headers.get("HX-Target") == "results":
            self.template_name = "presence/lines.html"
        today = presence_for(self.actor).filter(day=clock.today())
        filters = PresenceFilters(self.request.GET, today)
        worst_first = filters.qs.order_by(Case(When(state__in=MISSED, then=0), default=1), "slack_us", "pk")
        page = Paginator(worst_first, PER_PAGE).get_page(self.request.GET.get("page"))
        urgent = [] if self.actor.is_staff else list(lapsing(today)[:MOST_NAMED])
        may_quote = TRADERS.admits(self.actor)
        own_requests = pending_requests().filter(instrument__liquidity_provider=self.actor.organisation_id or 0)
        return {
            "filters": filters,
            "page": page,
            "lines": lines_of(list(page)),
            "steps": STEPS,
            "may_quote": may_quote,
            "warning": urgent and warning_text(urgent, lapsing(today).count()),
            "requests": own_requests[:PER_PAGE] if may_quote else [],
            "counts": today.aggregate(
                all=Count("pk"),
                met=Count("pk", filter=Q(state__in=MET)),
                missed=Count("pk", filter=Q(state__in=MISSED)),
                lost=Count("pk", filter=Q(slack_us__lt=0)),
            ),
        }
