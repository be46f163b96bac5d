"""The quotes of the demo's specialists, well behind the other orders."""

from instruments.providers.models import SPECIALIST
from portal import clock
from portal.accounts.models import User
from trading.demo.commands import if_allowed
from trading.engine.events import MISSED
from trading.liquidity.actions import place_quotes
from trading.liquidity.desk import quote_to_meet
from trading.presence.queries import obligations

# Left for a visitor to put right.
NEGLECTED = "XDUNA"


def quote_lapsed(trader: User, prefix: str, *, only_once: bool = False) -> None:
    """`only_once` leaves alone what has been quoted today, so that what a visitor does to it stays done."""
    firm = trader.organisation_id or 0
    lapsed = obligations().filter(firm=firm, day=clock.today(), state__in=MISSED, role=SPECIALIST)
    rows = lapsed.exclude(instrument__symbol=NEGLECTED).select_related("instrument__book")
    with if_allowed():
        quotes = [
            quote_to_meet(row, 80, 4) | {"client_id": f"{prefix}-{row.instrument_id}"}
            for row in (rows.filter(met_us=0) if only_once else rows)
        ]
        place_quotes(quotes, actor=trader)
