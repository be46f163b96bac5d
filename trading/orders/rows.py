"""The row that each accepted command starts in the table of orders."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from msgspec.structs import asdict

from trading.engine.commands import (
    BUY,
    DAY,
    NEGOTIATED,
    QUOTE,
    REQUEST,
    RESPONSE,
    SELL,
    ConfirmTrade,
    Entry,
    Negotiate,
    NewOrder,
    NewQuote,
    NewRequest,
    Origin,
)
from trading.orders.models import Order
from trading.orders.numbers import client_id_of
from trading.sequencer.journal import Record
from trading.units import to_optional_decimal


def new_order(id: str, entry: Entry, record: Record, live: Mapping[str, Order]) -> Order:
    is_second = id != entry.id
    origin = entry.other_origin if is_second and isinstance(entry, Negotiate) else entry.origin
    if isinstance(entry, ConfirmTrade):
        terms = _other_side(live[entry.proposal])
    elif isinstance(entry, Negotiate) and is_second:
        terms = _other_side(live[entry.id])
    else:
        terms = _terms(entry, is_second)
    return Order(
        id=int(id),
        firm_id=int(entry.member),
        instrument_id=entry.symbol,
        open_qty=terms["qty"],
        status=Order.Status.OPEN,
        client_id=client_id_of(entry.reference),
        entered_by_id=record.actor_id or 0,
        entered_at=record.at,
        **{"validity": DAY} | terms | origin_fields(origin),
    )


def origin_fields(origin: Origin) -> dict[str, Any]:
    behind = asdict(origin)
    behind["customer_id"] = int(behind.pop("customer") or 0) or None
    return behind


def origin_of(order: Order) -> Origin:
    behind = {name: getattr(order, name) for name in Origin.__struct_fields__ if name != "customer"}
    return Origin(**behind, customer=str(order.customer_id or ""))


def _other_side(proposal: Order) -> dict[str, Any]:
    return {
        "type": NEGOTIATED,
        "side": SELL if proposal.side == BUY else BUY,
        "price": proposal.price,
        "qty": proposal.qty,
        "counterparty_id": proposal.firm_id,
        "answers_id": proposal.pk,
    }


def _terms(entry: Entry, is_second: bool) -> dict[str, Any]:
    assert not isinstance(entry, ConfirmTrade)
    if isinstance(entry, NewOrder):
        return {
            **{
                name: getattr(entry, name)
                for name in ("type", "side", "qty", "validity", "peak", "random_peak", "session")
            },
            "price": to_optional_decimal(entry.price),
            "stop_price": to_optional_decimal(entry.stop_price),
            "expires": date.fromisoformat(entry.expires) if entry.expires else None,
        }
    if isinstance(entry, Negotiate):
        price, other = to_optional_decimal(entry.price), int(entry.counterparty)
        return {"type": NEGOTIATED, "side": entry.side, "price": price, "qty": entry.qty, "counterparty_id": other}
    if isinstance(entry, NewRequest):
        return {
            "type": REQUEST,
            "side": entry.side or "",
            "price": to_optional_decimal(entry.limit_price),
            "qty": entry.qty,
            "is_anonymous": entry.anonymous,
            "addressees": [int(member) for member in entry.addressees],
            "least_responses": entry.least_responses,
        }
    side = {"side": SELL if is_second else BUY, "price": to_optional_decimal(entry.ask if is_second else entry.bid)}
    if isinstance(entry, NewQuote):
        return side | {"type": QUOTE, "qty": entry.ask_qty if is_second else entry.bid_qty}
    return side | {"type": RESPONSE, "qty": entry.qty, "answers_id": int(entry.request)}
