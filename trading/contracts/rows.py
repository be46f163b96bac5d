"""The rows that the venue's changes to a contract leave in the tables."""

from datetime import date
from decimal import Decimal

from portal.rulebook.calendars import from_microseconds
from trading.engine.commands import BUY, DAY, SELL, AmendContract, RemedyContract
from trading.engine.events import Remedied
from trading.orders.models import Amendment, Fill, Order, Remedy, Trade
from trading.orders.numbers import numbers_of
from trading.orders.rows import origin_fields
from trading.sequencer.journal import Record
from trading.units import to_decimal, to_optional_decimal


def amendment_of(change: AmendContract, record: Record) -> Amendment:
    amendment = Amendment(
        id=record.seq,
        trade_id=change.number,
        old_price=to_decimal(change.old_price),
        price=to_optional_decimal(change.price),
        amount=to_decimal(change.value),
        rule=change.rule,
        reason=change.reason,
        at=record.at,
    )
    if totals := change.restated:
        amendment.day_key = f"{change.symbol}/{change.day}"
        amendment.day_volume, amendment.day_trade_count = Decimal(totals.volume), totals.trade_count
        amendment.day_reference_price = to_decimal(totals.reference_price)
        amendment.day_official_price = to_optional_decimal(totals.official_price)
    return amendment


def remedy_of(remedy: RemedyContract, event: Remedied, record: Record) -> Remedy:
    return Remedy(
        id=record.seq,
        trade_id=remedy.number,
        kind=remedy.kind,
        qty=remedy.qty,
        price=to_decimal(remedy.price),
        amount=to_decimal(remedy.value),
        trade_back_id=event.trade_back,
        rule=remedy.rule,
        reason=remedy.reason,
        at=record.at,
    )


def trade_back(remedy: RemedyContract, number: int, record: Record) -> tuple[Trade, list[Order], list[Fill]]:
    """Each side gets an order, in the name of whoever stood behind the original one."""
    terms = {"instrument_id": remedy.symbol, "price": to_decimal(remedy.price), "qty": remedy.qty}
    trade = Trade(
        id=number,
        amount=to_decimal(remedy.value),
        kind=remedy.kind,
        executed_at=record.at,
        published_at=max(record.at, from_microseconds(remedy.publishes_us)),
        trade_date=date.fromisoformat(remedy.day),
        settlement_date=date.fromisoformat(remedy.settlement_date),
        **terms,
    )
    sides = ((BUY, remedy.seller, remedy.buyer), (SELL, remedy.buyer, remedy.seller))
    orders, fills = [], []
    for id, (side, own, other) in zip(numbers_of(record.seq), sides, strict=True):
        whose = {"firm_id": int(own.member), "side": side}
        order = Order(id=id, type=remedy.kind, validity=DAY, **whose | terms | origin_fields(own.origin))
        order.status, order.open_qty, order.filled_qty = Order.Status.FILLED, 0, remedy.qty
        order.filled_total, order.entered_by_id = to_decimal(remedy.price * remedy.qty), record.actor_id or 0
        order.entered_at, order.updated_at, order.last_seq = record.at, record.at, record.seq
        orders.append(order)
        key = 2 * number + (side == SELL)
        fills.append(
            Fill(
                id=key, trade_id=number, order_id=id, counterparty_id=int(other.member), executed_at=record.at, **whose
            )
        )
    return trade, orders, fills
