"""Follows every order in some instruments through the journal. It holds one page, and the orders that are live."""

from collections import defaultdict
from collections.abc import Container, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from django.db.models import Q, QuerySet

from instruments.models import Instrument
from membership.models import Firm
from portal.rulebook.calendars import from_microseconds, local_date, to_microseconds
from portal.rulebook.markets import Market, get_market
from trading.engine import commands, events
from trading.engine.commands import BUY, SELL, ConfirmTrade, Entry, ModifyOrder, NewQuote, NewResponse
from trading.engine.events import Accepted, Amended, Cancelled, Modified, PhaseChanged, Rejected, Traded, Triggered
from trading.orders.models import Fill, Order
from trading.orders.numbers import numbers_of, seq_of
from trading.orders.rows import new_order
from trading.regulatory.orders import entries, lives
from trading.regulatory.orders.entries import Stored
from trading.regulatory.orders.lives import Deal, Life, Step
from trading.sequencer.journal import Record
from trading.sequencer.numbering import origin, partition_of
from trading.units import to_decimal, to_optional_decimal

OPENING_EVENTS = {commands.REQUEST: lives.REQUESTED, commands.RESPONSE: lives.RESPONDED}
ENDING_EVENTS = {
    events.REQUESTED: lives.CANCELLED_BY_MEMBER,
    events.REPLACED: lives.CANCELLED_BY_MEMBER,
    events.EXPIRED: lives.EXPIRED,
}
# All that can happen to an order that lives on.
CHANGES = Q(events__regex='"event":"(modified|triggered|trade)"')
# A step's number is its entry's, then its event's place in that entry, then its own among that event's steps.
PER_ENTRY, PER_EVENT = 10**8, 100


class Listing(NamedTuple):
    market: Market
    currency: str
    # Whether its quantity is a nominal value, and its price a percentage of that.
    is_nominal: bool


class Moment(NamedTuple):
    """What one journal entry did."""

    at_us: int
    steps: list[Step]
    phases: list[PhaseChanged]


class History:
    def __init__(self, instruments: QuerySet[Instrument], span: entries.Span) -> None:
        self.instruments, self.span = instruments, span
        self.listings = {
            isin: Listing(get_market(market), currency, get_market(market).classes[name].quoted_per > 1)
            for isin, market, currency, name in instruments.values_list(
                "isin", "market", "currency", "instrument_class"
            ).iterator()
        }
        self.live: dict[str, Life] = {}
        self.phases: dict[str, str] = {}
        # Icebergs whose peaks the incoming order has used, and that order with its price.
        self.used_peaks: list[Life] = []
        self.sweep: tuple[str, int] = ("", 0)
        self.moment, self.number = Moment(0, [], []), 0
        self._carry_over()

    def pages(self) -> Iterator[tuple[int, list[Moment]]]:
        """Each with the number of entries read so far."""
        count = 0
        for page in entries.read(self.span):
            added, count = self._venues_own(page), count + len(page)
            yield count, [self._follow(stored, added.get(stored.seq, [])) for stored in page]

    def resting(self) -> list[Step]:
        """Before the first page, the orders that earlier days left."""
        return [self._step("", life) for life in self.live.values()]

    def _carry_over(self) -> None:
        # The firms are named for the sake of the indexes, which start with them.
        earlier = Order.objects.filter(
            firm__in=list(Firm.objects.values_list("pk", flat=True)),
            instrument__in=self.instruments,
            entered_at__lt=self.span.starts,
        )
        changed = [Q(last_seq__range=(part.start, origin(partition_of(part.start) + 1))) for part in self.span.parts]
        carried = {
            str(number): at
            for alive in (Q(open_qty__gt=0), *changed)
            for number, at in earlier.filter(alive).order_by().values_list("pk", "entered_at")
        }
        if carried:
            wanted = CHANGES | Q(seq__in={seq_of(int(number)) for number in carried})
            for page in entries.read(entries.between(min(carried.values()), self.span.starts), wanted):
                for stored in page:
                    self._follow(stored, [], only=carried)
        self.phases.clear()

    def _venues_own(self, page: list[Stored]) -> dict[int, list[Fill]]:
        """Whatever command made these, their rows say all that there is to say of them."""
        firsts = {partition_of(stored.seq): numbers_of(stored.seq)[0] for stored in reversed(page)}
        lasts = {partition_of(stored.seq): numbers_of(stored.seq)[1] for stored in page}
        orders = Order.objects.filter(reduce(or_, (Q(pk__range=(firsts[each], lasts[each])) for each in firsts)))
        found = defaultdict(list)
        if numbers := list(orders.exclude(type__in=lives.ENTERED).values_list("pk", flat=True)):
            for fill in Fill.objects.filter(order__in=numbers).select_related("order", "trade").order_by("pk"):
                found[seq_of(fill.order_id)].append(fill)
        return found

    def _follow(self, stored: Stored, added: list[Fill], only: Container[str] | None = None) -> Moment:
        self.moment, self.number = Moment(stored.at_us, [], []), stored.seq * PER_ENTRY
        for index, event in enumerate(stored.events):
            self.number = max(self.number, stored.seq * PER_ENTRY + index * PER_EVENT)
            if self.used_peaks and not (isinstance(event, Traded) and _sweep_of(event) == self.sweep):
                self._refill()
            if isinstance(event, Accepted):
                if not added and (only is None or event.id in only):
                    self._enter(event.id, stored)
            elif isinstance(event, Traded):
                self._trade(event)
            elif isinstance(event, Modified | Triggered | Cancelled):
                if event.id in self.live:
                    self._change(event, self.live[event.id], stored)
            elif isinstance(event, Rejected):
                self._refuse(event, stored)
            elif isinstance(event, Amended) and event.symbol in self.listings:
                self._amend(event)
            elif isinstance(event, PhaseChanged) and event.symbol in self.listings:
                self.phases[event.symbol] = event.phase
                self.moment.phases.append(event)
        self.number = max(self.number, stored.seq * PER_ENTRY + len(stored.events) * PER_EVENT)
        self._refill()
        self._add([fill for fill in added if fill.order.instrument_id in self.listings])
        return self.moment

    def _step(self, event: str, life: Life, deal: Deal | None = None, cause: str = "") -> Step:
        self.number += 1
        return Step(
            event,
            self.number,
            self.moment.at_us,
            life.order,
            life.side,
            life.price,
            life.stop_price,
            life.qty,
            life.open_qty,
            life.shown_qty,
            life.is_shown_exact,
            life.priority_us,
            life.is_asleep,
            self.phases.get(life.order.instrument_id, ""),
            deal,
            cause,
        )

    def _note(self, event: str, life: Life, deal: Deal | None = None, cause: str = "") -> None:
        self.moment.steps.append(self._step(event, life, deal, cause))

    def _new_life(self, id: str, entry: Entry, stored: Stored) -> Life:
        answered = entry.proposal if isinstance(entry, ConfirmTrade) else entry.id
        live = {answered: self.live[answered].order} if answered in self.live else {}
        return Life.of(new_order(id, entry, Record(stored.seq, stored.at_us, None, entry, []), live), stored.at_us)

    def _enter(self, id: str, stored: Stored) -> None:
        entry = stored.command()
        if not isinstance(entry, Entry) or entry.symbol not in self.listings:
            return
        life = self.live[id] = self._new_life(id, entry, stored)
        for other in stored.events:
            if isinstance(other, events.RequestOpened) and other.id == id:
                life.order.ends_at = from_microseconds(other.ends_us)
            elif isinstance(other, Cancelled) and other.cause == events.REPLACED and other.id in self.live:
                old = self.live[other.id]
                if (old.side, old.price) == (life.side, life.price) and life.qty <= old.open_qty:
                    life.priority_us = old.priority_us
        self._note(OPENING_EVENTS.get(life.order.type, lives.NEW), life)

    def _refuse(self, refusal: Rejected, stored: Stored) -> None:
        entry = stored.command()
        if not isinstance(entry, Entry) or entry.symbol not in self.listings:
            return
        if isinstance(entry, ConfirmTrade) and entry.proposal not in self.live:
            return
        ids = [entry.id]
        if isinstance(entry, NewQuote | NewResponse) and entry.ask is not None:
            ids = [entry.second_id] if entry.bid is None else [entry.id, entry.second_id]
        for id in ids:
            life = self._new_life(id, entry, stored)
            life.open_qty, life.is_asleep = 0, False
            self._note(lives.REFUSED, life, cause=refusal.rule or refusal.code)

    def _change(self, event: Modified | Triggered | Cancelled, life: Life, stored: Stored) -> None:
        if isinstance(event, Cancelled):
            del self.live[event.id]
            life.open_qty = 0
            is_spent = event.cause == events.UNFILLED and life.order.validity in commands.IMMEDIATE
            ending = lives.EXPIRED if is_spent else ENDING_EVENTS.get(event.cause, lives.CANCELLED_BY_VENUE)
            self._note(ending, life, cause=event.cause)
        elif isinstance(event, Triggered):
            life.is_asleep, life.priority_us = False, stored.at_us
            self._note(lives.TRIGGERED, life)
        else:
            command = stored.command()
            is_asked = isinstance(command, ModifyOrder) and command.id == event.id
            by_member = is_asked and not any(step.order is life.order for step in self.moment.steps)
            price, stop_price = to_optional_decimal(event.price), to_optional_decimal(event.stop_price)
            life.change(price, event.qty, stop_price, stored.at_us, by_member)
            self._note(lives.CHANGED_BY_MEMBER if by_member else lives.CHANGED_BY_ENGINE, life)

    def _trade(self, trade: Traded) -> None:
        self.sweep = _sweep_of(trade)
        for id, side in ((trade.buy, BUY), (trade.sell, SELL)):
            if (life := self.live.get(id)) is None:
                continue
            life.side, life.open_qty = side, life.open_qty - trade.qty
            is_used = bool(life.order.peak) and self._use_peak(life, trade)
            is_aggressive = trade.aggressor == side if trade.aggressor else None
            deal = Deal(trade.number, to_decimal(trade.price), trade.qty, is_aggressive)
            self._note(lives.PARTLY_FILLED if life.open_qty else lives.FILLED, life, deal)
            if not life.open_qty:
                del self.live[id]
            elif is_used:
                self.used_peaks.append(life)
        if self.used_peaks and self._is_provider_led(trade.symbol):
            self._refill()

    def _is_provider_led(self, isin: str) -> bool:
        listing = self.listings.get(isin)
        return bool(listing and listing.market.is_provider_led(on=local_date(from_microseconds(self.moment.at_us))))

    def _use_peak(self, life: Life, trade: Traded) -> bool:
        """Whether the trade took the last of it. An incoming iceberg, or one in an auction, keeps a whole peak."""
        is_whole = trade.kind != events.BY_MATCHING or trade.aggressor == life.side
        if is_whole and not self._is_provider_led(trade.symbol):
            life.show_whole_peak()
        elif life.is_shown_exact and life.peak_left:
            life.peak_left = max(life.peak_left - trade.qty, 0)
            return not life.peak_left
        return False

    def _refill(self) -> None:
        for life in self.used_peaks:
            if life.open_qty:
                life.refill(self.moment.at_us)
                self._note(lives.CHANGED_BY_ENGINE, life)
        self.used_peaks.clear()

    def _amend(self, change: Amended) -> None:
        """An order that is not live has ended, so its row has its last figures."""
        for fill in Fill.objects.filter(trade=change.number).select_related("order", "trade").order_by("pk"):
            life = self.live.get(str(fill.order_id))
            if life is None:
                life = Life.of(fill.order, to_microseconds(fill.order.entered_at))
                life.open_qty, life.is_asleep = 0, False
            deal = Deal(change.number, to_optional_decimal(change.price), fill.trade.qty)
            self._note(lives.TRADE_CANCELLED if change.price is None else lives.TRADE_CORRECTED, life, deal)

    def _add(self, fills: list[Fill]) -> None:
        added = [(fill, Life.of(fill.order, self.moment.at_us)) for fill in fills]
        for _fill, life in added:
            self._note(lives.NEW, life)
        for fill, life in added:
            life.open_qty = 0
            self._note(lives.FILLED, life, Deal(fill.trade_id, life.price, fill.trade.qty))


def _sweep_of(trade: Traded) -> tuple[str, int]:
    return trade.buy if trade.aggressor == BUY else trade.sell, trade.price
