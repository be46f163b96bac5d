from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.urls import reverse

from instruments.models import Instrument
from membership.codes.models import Capacity
from membership.models import Firm
from portal.accounts.models import Organisation, User
from portal.accounts.roles import TRADING_ROLES
from portal.language.phrases import (
    phrase,
)
from portal.notifications.actions import notify
from trading.engine.commands import NO_ORIGIN, CancelOrder, ConfirmTrade, Negotiate, Side
from trading.orders.models import Order
from trading.orders.sending import Entered, enter, names_for, origin_for, send, trading_firm
from trading.units import to_units


def negotiate(
    *,
    client_id: str,
    instrument: Instrument,
    side: Side,
    counterparty: Firm,
    qty: int,
    price: Decimal,
    other_capacity: str = Capacity.CLIENT,
    other_client_code: int | None = None,
    origin: dict[str, Any] | None = None,
    actor: User,
) -> Entered:
    """Within one firm it trades at once, and the two `other` terms are those of its opposite side."""
    is_internal = counterparty.pk == trading_firm(actor)
    other = (origin or {}) | {"capacity": other_capacity, "client_code": other_client_code}
    origins = (
        origin_for(instrument, origin, actor),
        origin_for(instrument, other, actor) if is_internal else NO_ORIGIN,
    )
    names = names_for(client_id, instrument, actor)
    entered = enter(Negotiate(*names, "", side, str(counterparty.pk), qty, to_units(price), *origins), actor)
    if entered.is_new and not is_internal:
        tell_counterparty(actor.organisation, counterparty, instrument)
    return entered


def tell_counterparty(firm: Organisation | None, counterparty: Firm, instrument: Instrument) -> None:
    text = phrase("%(firm)s has entered a negotiated trade in %(symbol)s for your firm to confirm.")
    notify(
        User.objects.with_role(TRADING_ROLES, [counterparty]),
        text % {"firm": firm, "symbol": instrument.symbol},
        reverse("negotiated_trades"),
    )


def confirm_trade(proposal: Order, *, client_id: str, origin: dict[str, Any] | None = None, actor: User) -> Entered:
    instrument = proposal.instrument
    names = names_for(client_id, instrument, actor)
    return enter(ConfirmTrade(*names, str(proposal.pk), origin_for(instrument, origin, actor)), actor)


def end_proposal(proposal: Order, *, actor: User) -> None:
    """Its own firm withdraws it, or its counterparty declines it."""
    firm_id = trading_firm(actor)
    if firm_id not in (proposal.firm_id, proposal.counterparty_id):
        raise PermissionDenied
    send(CancelOrder(str(proposal.pk), str(firm_id), proposal.instrument.market), actor, proposal.instrument)
