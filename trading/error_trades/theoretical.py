"""The theoretical price by each method that a market allows (AIM Sec.630, SeDeX Sec.620), from its real records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

import msgspec
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from instruments.models import Appointment, Instrument
from instruments.providers.models import PROVIDER
from portal.rulebook.calendars import local_moment
from portal.templatetags import figures
from trading.engine.commands import QUOTE
from trading.engine.events import PhaseChanged
from trading.engine.prices import AVERAGE_STEP, PRICE_DECIMALS, divide_to
from trading.engine.rules import AUCTIONS
from trading.engine.rules import CONTINUOUS as CONTINUOUS_TRADING
from trading.error_trades.models import Item
from trading.error_trades.thresholds import AUCTION, CONTINUOUS, Scale
from trading.orders.models import DayPrice, Order, Trade
from trading.orders.numbers import numbers_of, seq_of
from trading.sequencer import journal
from trading.sequencer.models import JournalEntry
from trading.sequencer.numbering import partition_of
from trading.units import to_decimal, to_units

OBJECTIVE = "objective_value"
METHODS = {
    "contracts_before": _("Mean of the contracts before"),
    "contracts_after": _("Mean of the contracts after"),
    "opening_price": _("Opening auction price"),
    "reference_price": _("Reference price of the session before"),
    "closing_price": _("Reference price of that day's close"),
    "quotes_before": _("Mean of the provider's quotes before"),
    "quotes_after": _("Mean of the provider's quotes after"),
    OBJECTIVE: _("An objective value"),
}


@dataclass(frozen=True)
class Candidate:
    method: str
    # None where the records give none. `basis` then says why.
    price: Decimal | None
    basis: str

    @property
    def label(self) -> str:
        return str(METHODS[self.method])


def _phase_changes(partition: int, day: date, isin: str, phase: str | None = None) -> QuerySet[JournalEntry]:
    text = msgspec.json.encode(PhaseChanged(isin, phase or "")).decode()
    return journal.of_day(partition, day).filter(events__contains=text if phase else text.removesuffix('"}'))


def phase_of(first: Item) -> str:
    """That in which the mistaken order was entered."""
    isin, seq = first.trade.instrument_id, seq_of(first.order)
    entry = _phase_changes(partition_of(seq), journal.day_of(seq), isin).filter(seq__lt=seq).last()
    events = journal.decode(entry).events if entry else []
    phases = [each.phase for each in events if isinstance(each, PhaseChanged) and each.symbol == isin]
    return AUCTION if phases and phases[-1] in AUCTIONS else CONTINUOUS


def _time(moment: datetime) -> str:
    return f"{timezone.localtime(moment):%H:%M:%S}"


class Records:
    """The day around a request's contracts. A mean takes the `count` nearest contracts or quotes."""

    def __init__(self, instrument: Instrument, items: Sequence[Item], scale: Scale, count: int | None = None) -> None:
        self.instrument, self.items, self.scale = instrument, items, scale
        self.first, self.last = items[0].trade, items[-1].trade
        self.least = scale.parameter("error_mean").value["least"]
        self.count = count or self.least

    def candidates(self) -> list[Candidate]:
        return [each for name in self.scale.parameter("theoretical_prices").value for each in getattr(self, name)()]

    def of_the_day(self) -> QuerySet[Trade]:
        trades = Trade.objects.filter(instrument=self.instrument, trade_date=self.first.trade_date)
        return trades.filter(kind__in=Trade.ON_THE_BOOK, is_cancelled=False)

    def mean(self, prices: Sequence[Decimal]) -> Decimal:
        total, step = sum(map(to_units, prices)), AVERAGE_STEP
        if beyond := self.scale.find("theoretical_places"):
            places = len(f"{self.scale.tick_at(prices[0]).normalize():f}".partition(".")[2]) + beyond.value
            step = 10 ** max(PRICE_DECIMALS - places, 0)
        return to_decimal(divide_to(step, total, len(prices)) or divide_to(1, total, len(prices)))

    def mean_of_contracts(self) -> Iterator[Candidate]:
        # Other contracts of the mistaken orders are part of the error, whether or not the request names them.
        others = self.of_the_day().exclude(fills__order__in={each.order for each in self.items})
        before = list(others.filter(pk__lt=self.first.pk).order_by("-pk")[: self.count])[::-1]
        after = list(others.filter(pk__gt=self.last.pk).order_by("pk")[: self.count])
        for method, trades in (("contracts_before", before), ("contracts_after", after)):
            if len(trades) < self.least:
                few = _("It takes %(least)d contracts, and the day has %(count)d.")
                yield Candidate(method, None, few % {"least": self.least, "count": len(trades)})
            else:
                basis = ", ".join(f"{figures.price(each.price)} ({_time(each.executed_at)})" for each in trades)
                yield Candidate(method, self.mean([each.price for each in trades]), basis)

    def opening_price(self) -> Iterator[Candidate]:
        day, first = self.first.trade_date, self.of_the_day().order_by("pk").first()
        opens = _phase_changes(partition_of(self.first.pk), day, self.instrument.isin, CONTINUOUS_TRADING).first()
        if not (first and opens and first.kind == Trade.Kind.AUCTION and first.executed_at <= opens.at):
            yield Candidate("opening_price", None, str(_("The opening auction set no price.")))
        else:
            yield Candidate("opening_price", first.price, _time(first.executed_at))

    def reference_price(self) -> Iterator[Candidate]:
        day = self.first.trade_date
        closes = DayPrice.objects.filter(instrument=self.instrument).order_by("-day")
        if close := closes.filter(day__lt=day).first():
            yield Candidate("reference_price", close.reference_price, date_format(close.day))
        else:
            yield Candidate("reference_price", self.instrument.admission_price, str(_("At its admission")))
        if close := closes.filter(day=day).first():
            yield Candidate("closing_price", close.reference_price, date_format(day))

    def mean_of_quotes(self) -> Iterator[Candidate]:
        day = self.first.trade_date
        providers = Appointment.objects.filter(instrument=self.instrument, role=PROVIDER, starts_on__lte=day)
        firms = {
            self.instrument.liquidity_provider_id,
            *providers.exclude(ends_on__lte=day).values_list("firm", flat=True),
        }
        partition = partition_of(self.first.pk)
        since = numbers_of(journal.seq_at(partition, local_moment(day)))[1]
        sides = Order.objects.filter(firm__in=firms - {None}, instrument=self.instrument, type=QUOTE, pk__gt=since)
        mistaken = {number for each in self.items for number in numbers_of(seq_of(each.order))}
        sides = sides.filter(entered_at__date=day).exclude(pk__in=mistaken)
        # An order from another partition came with the book, before the day began.
        latest = max((number for number in mistaken if partition_of(seq_of(number)) == partition), default=since)
        before = sides.filter(entered_at__lte=self.first.executed_at, pk__lt=latest).order_by("-pk")
        after = sides.filter(entered_at__gte=self.last.executed_at, pk__gt=latest).order_by("pk")
        for method, found in (("quotes_before", before), ("quotes_after", after)):
            quotes = sorted(self._two_sided(found))
            if not quotes:
                yield Candidate(method, None, str(_("The day has no such quote with both sides.")))
            else:
                basis = ", ".join(f"{figures.price(bid)}/{figures.price(ask)} ({_time(at)})" for at, bid, ask in quotes)
                yield Candidate(method, self.mean([price for quote in quotes for price in quote[1:]]), basis)

    def _two_sided(self, sides: QuerySet[Order]) -> list[tuple[datetime, Decimal, Decimal]]:
        by_quote = defaultdict(list)
        # With room for some that have one side only.
        for side in sides[: 10 * self.count]:
            by_quote[seq_of(side.pk)].append(side)
        pairs = [pair for pair in by_quote.values() if len(pair) == 2][: self.count]
        prices = [sorted(each.price or Decimal() for each in pair) for pair in pairs]
        return [(pair[0].entered_at, bid, ask) for pair, (bid, ask) in zip(pairs, prices, strict=True)]

    def objective_value(self) -> Iterator[Candidate]:
        yield Candidate(OBJECTIVE, None, str(_("Staff give the value, and its source.")))
