from collections.abc import Collection
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from instruments.models import Instrument
from membership.codes.queries import responders_on
from membership.models import Firm
from portal.accounts.models import User
from portal.rulebook.refusal import RuleViolation
from trading.engine.commands import ExecuteRequest, NewRequest, NewResponse, Side
from trading.orders.models import Order
from trading.orders.sending import DEALER, Entered, enter, names_for, names_of, origin_for, send
from trading.units import SECOND_US, to_optional_units


def request_quotes(
    *,
    client_id: str,
    instrument: Instrument,
    qty: int,
    side: Side | None = None,
    anonymous: bool = False,
    to: Collection[Firm] = (),
    seconds: int | None = None,
    limit_price: Decimal | None = None,
    least_responses: int | None = None,
    origin: dict[str, Any] | None = None,
    actor: User,
) -> Entered:
    """With a side and a limit price, it executes by itself once those conditions hold (ExtraMOT 2060.6)."""
    names = names_for(client_id, instrument, actor)
    _check_addressees(instrument, to, actor)
    request = NewRequest(
        *names,
        qty=qty,
        side=side,
        anonymous=anonymous,
        addressees=tuple(map(str, sorted({firm.pk for firm in to}))),
        period_us=None if seconds is None else seconds * SECOND_US,
        limit_price=to_optional_units(limit_price),
        least_responses=least_responses,
        origin=origin_for(instrument, origin, actor),
    )
    return enter(request, actor)


def _check_addressees(instrument: Instrument, firms: Collection[Firm], actor: User) -> None:
    """The engine checks this too, but knows a firm only by its number."""
    rule = instrument.rules.articles.get("addressees")
    allowed = set(responders_on(instrument.market).exclude(pk=actor.organisation_id or 0)) if firms else set()
    for firm in firms:
        if rule and firm not in allowed:
            raise RuleViolation(rule, _("%(firm)s is not another firm that is authorised to respond.") % {"firm": firm})


def respond(
    request: Order,
    *,
    client_id: str,
    qty: int,
    bid: Decimal | None = None,
    ask: Decimal | None = None,
    origin: dict[str, Any] | None = None,
    actor: User,
) -> Entered:
    """Each side becomes an order, which is changed and cancelled as any other."""
    instrument = request.instrument
    terms = (to_optional_units(bid), to_optional_units(ask), str(request.pk), qty)
    names = names_for(client_id, instrument, actor)
    return enter(NewResponse(*names, "", *terms, origin_for(instrument, DEALER | (origin or {}), actor)), actor)


def execute_request(request: Order, *, side: Side | None = None, actor: User) -> None:
    """Trade with the best response. `side` is needed only if the request gave none."""
    send(ExecuteRequest(*names_of(request, actor), side), actor, request.instrument)
