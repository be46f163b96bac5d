"""What a measure is aimed at, and which of those books it would change."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from instruments.models import Instrument
from portal import clock
from portal.rulebook.markets import Market
from portal.web.vocabulary import term
from trading.control.history import breakdowns, recent_trading
from trading.engine.measures import (
    CallAuction,
    CloseEarly,
    Delay,
    EndRelief,
    Halt,
    Measure,
    Resume,
    Scope,
    SetPrices,
)
from trading.engine.rules import CONTINUOUS, RESERVATION
from trading.feed.models import BookSummary
from trading.orders.models import Order

MOST_NAMED = 8


def name_some(symbols: Sequence[str], count: int) -> str:
    named = ", ".join(symbols[:MOST_NAMED])
    return (
        named
        if count <= MOST_NAMED
        else _("%(names)s and %(more)d more") % {"names": named, "more": count - MOST_NAMED}
    )


@dataclass(frozen=True)
class Target:
    market: Market
    instrument_class: str = ""
    instruments: Sequence[Instrument] = ()

    @classmethod
    def of(cls, instrument: Instrument) -> "Target":
        return cls(instrument.rules, instruments=[instrument])

    def __str__(self) -> str:
        if self.instruments:
            return name_some([each.symbol for each in self.instruments], len(self.instruments))
        return f"{self.market.name} ({term(self.instrument_class)})" if self.instrument_class else self.market.name

    @property
    def scope(self) -> Scope:
        return Scope(self.market.code, self.instrument_class, tuple(each.isin for each in self.instruments))

    def books(self) -> QuerySet[BookSummary]:
        found = BookSummary.objects.filter(instrument__market=self.market.code)
        if self.instrument_class:
            found = found.filter(instrument__instrument_class=self.instrument_class)
        if self.instruments:
            found = found.filter(instrument__isin__in=self.scope.symbols)
        return found.exclude(instrument__status=Instrument.Status.DELISTED)

    def changed_by(self, measure: Measure) -> QuerySet[BookSummary]:
        found = self.books().filter(_fits(measure, bool(self.instruments)))
        if isinstance(measure, SetPrices) and self.market.is_provider_led(on=clock.today()):
            # While the provider quotes, its valuation price would replace the new one at once.
            return found.exclude(phase=CONTINUOUS)
        return found


def _fits(measure: Measure, is_named: bool) -> Q:
    is_suspended = Q(instrument__status=Instrument.Status.SUSPENDED)
    if isinstance(measure, Delay) and measure.phase:
        return Q(coming__contains=[measure.phase])
    if isinstance(measure, Delay | SetPrices | CloseEarly):
        return Q(is_in_hours=True)
    if isinstance(measure, CallAuction):
        return Q(phase__in=[CONTINUOUS, RESERVATION])
    if isinstance(measure, Halt):
        return ~is_suspended if is_named else Q(is_halted=False)
    if isinstance(measure, Resume):
        return Q(is_halted=True) | is_suspended if is_named else Q(is_halted=True)
    return Q(reliefs__contains=[measure.kind]) if isinstance(measure, EndRelief) else Q()


def effect_of(target: Target, measure: Measure) -> list[str]:
    """In words, for whoever is about to take it."""
    books = target.changed_by(measure)
    count, aimed_at = books.count(), target.books().count()
    if not count:
        return [_("As they stand now, it would change none of these books.")]
    symbols = books.order_by("instrument__symbol").values_list("instrument__symbol", flat=True)[:MOST_NAMED]
    resting = Order.objects.filter(open_qty__gt=0, instrument__in=books.values("pk"))
    lines = [
        _("Books: %(count)d (%(names)s).") % {"count": count, "names": name_some(list(symbols), count)},
        _("Open orders in them: %(orders)d. Firms that own those: %(firms)d.")
        % resting.aggregate(orders=Count("pk"), firms=Count("firm", distinct=True)),
    ]
    left = _("Books that it does not fit, which stay as they are: %(count)d.") % {"count": aimed_at - count}
    lines += [] if count == aimed_at else [left]
    return [*lines, *recent_trading(target.instruments[:MOST_NAMED]), *breakdowns(target.market)]
