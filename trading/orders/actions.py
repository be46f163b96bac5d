"""Entering, changing and cancelling orders. The engine decides each, and the journal records it."""

from decimal import Decimal
from typing import Literal

from django.core.exceptions import PermissionDenied

from instruments.models import Instrument
from membership.queries import order_defaults
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES
from trading.engine.commands import DAY, CancelOrder, ModifyOrder, NewOrder
from trading.engine.events import Accepted, Rejected
from trading.orders.models import Order
from trading.orders.projection import reference_for
from trading.refusals import violation
from trading.sequencer import mailbox
from trading.units import to_units


def place_order(
    *,
    client_id: str,
    instrument: Instrument,
    side: Literal["buy", "sell"],
    type: str,
    qty: int,
    price: Decimal | None = None,
    validity: str = DAY,
    access_code: str = "",
    capacity: str = "",
    actor: User,
) -> tuple[Order, bool]:
    """The order, and whether it is new. A resend gives the order that was entered the first time."""
    firm_id = _trading_firm(actor)
    usual_code, usual_capacity = order_defaults(actor, instrument.market)
    command = NewOrder(
        id="",
        reference=reference_for(firm_id, client_id),
        member=str(firm_id),
        symbol=instrument.isin,
        side=side,
        type=type,
        qty=qty,
        price=None if price is None else to_units(price),
        validity=validity,
        access_code=access_code or usual_code,
        capacity=capacity or usual_capacity,
    )
    answer = mailbox.send(command, actor_id=actor.pk)[0]
    orders = Order.objects.select_related("instrument")
    if not isinstance(answer, Rejected):
        assert isinstance(answer, Accepted)
        return orders.get(pk=answer.id), True
    if answer.code == "id_in_use":
        first = orders.get(pk=answer.figures["order"])
        entered = (first.instrument, first.side, first.type, first.entered_qty, first.entered_price, first.validity)
        if entered == (instrument, side, type, qty, price, validity):
            return first, False
    raise violation(answer)


def change_order(order: Order, *, qty: int | None = None, price: Decimal | None = None, actor: User) -> None:
    """`qty` is the new open quantity."""
    units = None if price is None else to_units(price)
    _send(order, ModifyOrder(str(order.pk), str(order.firm_id), order.instrument.market, qty, units), actor)


def cancel_order(order: Order, *, actor: User) -> None:
    _send(order, CancelOrder(str(order.pk), str(order.firm_id), order.instrument.market), actor)


def _trading_firm(actor: User) -> int:
    require_role(actor, *TRADING_ROLES)
    return actor.organisation_id or 0


def _send(order: Order, command: ModifyOrder | CancelOrder, actor: User) -> None:
    if order.firm_id != _trading_firm(actor):
        raise PermissionDenied
    answer = mailbox.send(command, actor_id=actor.pk)[0]
    if isinstance(answer, Rejected):
        raise violation(answer)
    order.refresh_from_db()
