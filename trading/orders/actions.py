"""Entering, changing and cancelling orders. The engine decides each, and the journal records it."""

from datetime import date
from decimal import Decimal
from typing import Any

from instruments.models import Instrument
from portal.accounts.models import User
from trading.engine.commands import DAY, CancelOrder, MassCancel, ModifyOrder, NewOrder, Side
from trading.engine.events import REQUESTED, Cancelled
from trading.orders.models import Order
from trading.orders.sending import Entered, enter, member_behind, names_for, names_of, origin_for, send
from trading.units import to_optional_units


def place_order(
    *,
    client_id: str,
    instrument: Instrument,
    side: Side,
    type: str,
    qty: int,
    price: Decimal | None = None,
    validity: str = DAY,
    stop_price: Decimal | None = None,
    peak: int | None = None,
    random_peak: bool = False,
    expires: date | None = None,
    session: str = "",
    origin: dict[str, Any] | None = None,
    actor: User,
) -> Entered:
    """`origin` holds the access code, capacity, short codes and flags that differ from the actor's defaults."""
    order = NewOrder(
        *names_for(client_id, instrument, actor, is_order=True),
        side=side,
        type=type,
        qty=qty,
        price=to_optional_units(price),
        validity=validity,
        origin=origin_for(instrument, origin, actor),
        stop_price=to_optional_units(stop_price),
        peak=peak,
        random_peak=random_peak,
        expires=expires.isoformat() if expires else "",
        session=session,
    )
    return enter(order, actor)


def change_order(
    order: Order,
    *,
    qty: int | None = None,
    price: Decimal | None = None,
    stop_price: Decimal | None = None,
    actor: User,
) -> None:
    """`qty` is the new open quantity."""
    send(
        ModifyOrder(*names_of(order, actor), qty, to_optional_units(price), to_optional_units(stop_price)),
        actor,
        order.instrument,
    )
    order.refresh_from_db()


def cancel_order(order: Order, *, actor: User) -> None:
    send(CancelOrder(*names_of(order, actor)), actor, order.instrument)
    order.refresh_from_db()


def cancel_orders(
    *,
    market: str = "",
    instrument: Instrument | None = None,
    access_code: str | None = None,
    side: Side | None = None,
    only_quotes: bool = False,
    actor: User,
) -> list[int]:
    """Cancel all of the firm's, or the customer's, orders that match what is given, and give their numbers."""
    isin = instrument.isin if instrument else ""
    firm_id, customer = member_behind(actor)
    events = send(
        MassCancel(
            "", str(firm_id), market, isin, access_code, side, str(customer.pk) if customer else None, only_quotes
        ),
        actor,
        instrument,
    )
    return [int(event.id) for event in events if isinstance(event, Cancelled) and event.cause == REQUESTED]
