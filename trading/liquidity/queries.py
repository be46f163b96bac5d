from django.db.models import QuerySet

from instruments.models import Instrument
from instruments.providers.queries import in_force
from portal.accounts.models import User
from trading.engine.commands import QUOTE
from trading.orders.models import Order
from trading.orders.queries import orders_for


def may_quote(instrument: Instrument, trader: User) -> bool:
    """Whether to offer the page. The engine decides each quote."""
    firm = trader.organisation_id or 0
    return (
        instrument.liquidity_provider_id in (None, firm) or in_force().filter(instrument=instrument, firm=firm).exists()
    )


def open_quotes(viewer: User) -> QuerySet[Order]:
    return orders_for(viewer).filter(type=QUOTE, open_qty__gt=0)
