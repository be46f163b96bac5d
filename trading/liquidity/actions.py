from decimal import Decimal
from typing import Any

from instruments.models import Instrument
from membership.models import AccessCode
from portal.accounts.models import User
from trading.engine.commands import NewQuote, ProviderStatus, SetProviderStatus
from trading.orders.sending import DEALER, Entered, enter, names_for, origin_for, send, trading_firm
from trading.units import to_optional_units


def place_quote(
    *,
    client_id: str,
    instrument: Instrument,
    bid: Decimal | None = None,
    bid_qty: int | None = None,
    ask: Decimal | None = None,
    ask_qty: int | None = None,
    origin: dict[str, Any] | None = None,
    actor: User,
) -> Entered:
    """It replaces the firm's previous quote in the instrument. Each side becomes an order."""
    sides = (to_optional_units(bid), to_optional_units(ask), bid_qty, ask_qty)
    names = names_for(client_id, instrument, actor)
    return enter(
        NewQuote(
            *names, "", *sides, origin_for(instrument, DEALER | (origin or {}), actor, AccessCode.Purpose.LIQUIDITY)
        ),
        actor,
    )


def set_provider_status(instrument: Instrument, *, status: ProviderStatus, actor: User) -> None:
    send(SetProviderStatus("", str(trading_firm(actor)), instrument.isin, status), actor)
