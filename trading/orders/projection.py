"""Folds journal records into rows. The sequencer stores them, and `verify` compares them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Model

from portal.database import put_rows
from portal.rulebook.calendars import from_microseconds, local_date
from trading.contracts.rows import amendment_of, remedy_of, trade_back
from trading.engine.commands import AmendContract, ConfirmTrade, DeleteOrders, Entry, RemedyContract
from trading.engine.events import (
    DELETED,
    EXPIRED,
    Accepted,
    Amended,
    Cancelled,
    DayEnded,
    Event,
    ExecutionRequested,
    Modified,
    PhaseChanged,
    PricesSet,
    QuotingChanged,
    Remedied,
    RequestOpened,
    ResponsesPublished,
    Traded,
    Triggered,
)
from trading.engine.prices import format_price
from trading.orders.models import Amendment, DayPrice, Fill, MarketDay, Order, PartitionDay, Remedy, Side, Trade
from trading.orders.rows import new_order
from trading.presence.models import Presence, Spell
from trading.presence.rows import rows_of
from trading.sequencer.journal import Record
from trading.sequencer.numbering import partition_of
from trading.units import to_decimal, to_optional_decimal


@dataclass
class Changes:
    orders: dict[str, Order] = field(default_factory=dict)
    trades: list[Trade] = field(default_factory=list)
    fills: list[Fill] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    prices: list[DayPrice] = field(default_factory=list)
    days: list[MarketDay] = field(default_factory=list)
    partition_days: list[PartitionDay] = field(default_factory=list)
    presences: dict[str, Presence] = field(default_factory=dict)
    spells: list[Spell] = field(default_factory=list)
    books: set[str] = field(default_factory=set)
    asks_provider: bool = False

    def new_rows(self) -> list[tuple[type[Model], list[Any]]]:
        """The rows that are written once. Only an amendment changes any: its trade, and its day's prices."""
        return [
            (Trade, self.trades),
            (Fill, self.fills),
            (Amendment, self.amendments),
            (Remedy, self.remedies),
            (DayPrice, self.prices),
            (MarketDay, self.days),
            (PartitionDay, self.partition_days),
            (Spell, self.spells),
        ]

    def store(self) -> None:
        put_rows(Order, self.orders.values(), replace=True)
        put_rows(Presence, self.presences.values(), replace=True)
        for model, rows in self.new_rows():
            put_rows(model, rows)
        for amendment in self.amendments:
            Trade.objects.filter(pk=amendment.trade_id).update(**amendment.effect)
            if amendment.day_key:
                DayPrice.objects.filter(pk=amendment.day_key).update(**amendment.effect_on_day)


class Projector:
    def __init__(self) -> None:
        self.live: dict[str, Order] = {}

    def recall(self, records: Sequence[Record]) -> None:
        """Read from the table the orders that some records name, and that were entered before it began to fold.

        So a sequencer that takes over loads none of them until it needs to.
        """
        named: set[str] = set()
        entered: set[str] = set()
        for record in records:
            for event in record.events:
                if isinstance(event, Accepted):
                    entered.add(event.id)
                    named.update([record.command.proposal] if isinstance(record.command, ConfirmTrade) else [])
                elif isinstance(event, Traded):
                    named.update((event.buy, event.sell))
                elif isinstance(event, (Modified, Triggered, RequestOpened, Cancelled)):
                    named.add(event.id)
        if lacking := [id for id in named - entered if id not in self.live]:
            self.live |= {str(order.pk): order for order in Order.objects.filter(pk__in=lacking).order_by()}

    def fold(self, records: Iterable[Record]) -> Changes:
        changes = Changes()
        for record in records:
            for index, event in enumerate(record.events):
                if isinstance(event, QuotingChanged):
                    presence, spell = rows_of(event, record.seq, index)
                    changes.presences[presence.pk] = presence
                    changes.spells.append(spell)
                else:
                    self._apply(event, record, changes)
        for id, order in changes.orders.items():
            changes.books.add(order.instrument_id)
            if not order.open_qty:
                del self.live[id]
        return changes

    def _apply(self, event: Event, record: Record, changes: Changes) -> None:
        if isinstance(event, Accepted) and isinstance(record.command, Entry):
            self.live[event.id] = new_order(event.id, record.command, record, self.live)
            self._touch(event.id, record, changes)
        elif isinstance(event, Modified):
            order = self._touch(event.id, record, changes)
            order.price, order.open_qty = to_optional_decimal(event.price), event.qty
            order.qty = order.filled_qty + event.qty
            order.stop_price = to_optional_decimal(event.stop_price) or order.stop_price
        elif isinstance(event, Triggered):
            self._touch(event.id, record, changes).triggered_at = record.at
        elif isinstance(event, RequestOpened):
            self._touch(event.id, record, changes).ends_at = from_microseconds(event.ends_us)
        elif isinstance(event, ExecutionRequested):
            changes.asks_provider = True
        elif isinstance(event, Cancelled):
            order = self._touch(event.id, record, changes)
            order.status = Order.Status.EXPIRED if event.cause == EXPIRED else Order.Status.CANCELLED
            order.open_qty, order.end_cause = 0, event.cause
            if isinstance(record.command, DeleteOrders) and event.cause == DELETED:
                order.deletion = int(record.command.request or 0) or None
        elif isinstance(event, Traded):
            self._trade(event, record, changes)
        elif isinstance(event, ResponsesPublished):
            changes.trades[-1].responses = published_responses(event)
        elif isinstance(event, Amended) and isinstance(record.command, AmendContract):
            changes.amendments.append(amendment_of(record.command, record))
            changes.books.add(event.symbol)
        elif isinstance(event, Remedied) and isinstance(record.command, RemedyContract):
            self._remedy(record.command, event, record, changes)
        elif isinstance(event, PhaseChanged):
            changes.books.add(event.symbol)
        elif isinstance(event, PricesSet):
            changes.prices.append(_day_price(event))
        elif isinstance(event, DayEnded):
            day = date.fromisoformat(event.day)
            key = f"{event.market}/{day}"
            if partition := partition_of(record.seq):
                changes.partition_days.append(
                    PartitionDay(f"{key}/{partition}", partition, event.market, day, record.at)
                )
            else:
                changes.days.append(MarketDay(key, event.market, day, record.at))

    def _remedy(self, remedy: RemedyContract, event: Remedied, record: Record, changes: Changes) -> None:
        changes.remedies.append(remedy_of(remedy, event, record))
        if event.trade_back:
            trade, orders, fills = trade_back(remedy, event.trade_back, record)
            changes.trades.append(trade)
            changes.fills += fills
            for order in orders:
                self.live[str(order.pk)] = changes.orders[str(order.pk)] = order

    def _touch(self, id: str, record: Record, changes: Changes) -> Order:
        order = changes.orders[id] = self.live[id]
        order.updated_at, order.last_seq = record.at, record.seq
        return order

    def _trade(self, event: Traded, record: Record, changes: Changes) -> None:
        trade = Trade(
            id=event.number,
            instrument_id=event.symbol,
            price=to_decimal(event.price),
            qty=event.qty,
            amount=to_decimal(event.value),
            kind=event.kind,
            aggressor=event.aggressor,
            executed_at=record.at,
            published_at=from_microseconds(event.publishes_us) if event.publishes_us else record.at,
            trade_date=local_date(record.at),
            settlement_date=date.fromisoformat(event.settlement_date),
        )
        changes.trades.append(trade)
        buy, sell = self._touch(event.buy, record, changes), self._touch(event.sell, record, changes)
        buy.side, sell.side = Side.BUY, Side.SELL
        for order, other in ((buy, sell), (sell, buy)):
            order.open_qty -= event.qty
            order.filled_qty += event.qty
            order.filled_total += to_decimal(event.price * event.qty)
            order.status = Order.Status.PARTIALLY_FILLED if order.open_qty else Order.Status.FILLED
            number = 2 * trade.id + (order.side == Side.SELL)
            firms = {"firm_id": order.firm_id, "counterparty_id": other.firm_id, "executed_at": trade.executed_at}
            changes.fills.append(Fill(number, trade_id=trade.id, order_id=order.id, side=order.side, **firms))


def published_responses(event: ResponsesPublished) -> dict[str, Any]:
    return {
        "responses": [[side, format_price(price), qty] for side, price, qty in event.responses],
        "average_price": None if event.average_price is None else format_price(event.average_price),
    }


def _day_price(event: PricesSet) -> DayPrice:
    return DayPrice(
        id=f"{event.symbol}/{event.day}",
        instrument_id=event.symbol,
        day=date.fromisoformat(event.day),
        reference_price=to_decimal(event.reference_price),
        official_price=to_optional_decimal(event.official_price),
        volume=Decimal(event.volume),
        trade_count=event.trade_count,
    )
