"""What a specialist does to many quotes at once, from the monitor."""

from decimal import Decimal
from typing import Any

from instruments.models import Instrument
from instruments.providers.models import BID_SPECIALIST
from portal import clock
from portal.accounts.models import User
from trading.engine.commands import BUY, TWO_SIDED
from trading.engine.events import ENDED, MET
from trading.engine.rules import CANCEL_ONLY, CLOSED, SUSPENDED
from trading.feed.models import BookSummary
from trading.liquidity.actions import Outcome, place_quotes
from trading.liquidity.pricing import at_or_above, at_or_below, middle_of, moved
from trading.liquidity.queries import open_quotes
from trading.orders.sending import trading_firm
from trading.presence.models import Presence
from trading.presence.queries import obligations


def _place(quotes: list[dict[str, Any]], client_id: str, actor: User) -> list[tuple[Instrument, Outcome]]:
    named = [quote | {"client_id": f"{client_id[:50]}-{quote['instrument'].isin}"} for quote in quotes]
    return list(zip((quote["instrument"] for quote in quotes), place_quotes(named, actor=actor), strict=True))


def move_quotes(
    *, ticks: int, market: str = "", instrument: Instrument | None = None, client_id: str, actor: User
) -> list[tuple[Instrument, Outcome]]:
    """Both sides move, with the quantities still open. By no ticks, it answers a request for execution."""
    trading_firm(actor)
    sides = open_quotes(actor).select_related("instrument__book").order_by("instrument__symbol")
    sides = sides.filter(instrument=instrument) if instrument else sides
    quotes: dict[str, dict[str, Any]] = {}
    for order in sides.filter(instrument__market=market) if market else sides:
        name, price = (
            "bid" if order.side == BUY else "ask",
            moved(order.instrument.book, order.price or Decimal(), ticks),
        )
        quote = quotes.setdefault(order.instrument_id, {"instrument": order.instrument})
        quote |= {name: price, f"{name}_qty": order.open_qty}
    return _place(list(quotes.values()), client_id, actor)


def quote_to_meet(presence: Presence, spread_share: int, size_times: int) -> dict[str, Any]:
    """Around the latest price, at a percentage of the widest spread and a multiple of the least quantity."""
    instrument = presence.instrument
    book: BookSummary = instrument.book
    middle, qty = middle_of(book), presence.least_qty * size_times
    half = middle * presence.most_spread * spread_share / 20_000
    bid = min(at_or_above(book, middle - half), at_or_below(book, middle))
    ask = max(at_or_below(book, middle + half), moved(book, bid, 1))
    is_restricted = instrument.liquidity_provider_id == presence.firm_id and book.detail["provider_status"] != TWO_SIDED
    asks = {} if is_restricted or presence.role == BID_SPECIALIST else {"ask": ask, "ask_qty": qty}
    return {"instrument": instrument, "bid": bid, "bid_qty": qty} | asks


def quote_all(
    *, spread_share: int, size_times: int, market: str = "", replaces: bool = False, client_id: str, actor: User
) -> list[tuple[Instrument, Outcome]]:
    """Each of today's obligations whose book takes quotes now. Unless it `replaces`, a compliant quote stays."""
    rows = obligations().filter(firm=trading_firm(actor), day=clock.today(), instrument__knocked_out_at=None)
    rows = rows.exclude(state=ENDED).exclude(instrument__book__phase__in=[CLOSED, SUSPENDED, CANCEL_ONLY])
    rows = rows.filter(instrument__market=market) if market else rows
    rows = rows.select_related("instrument__book").exclude(state__in=[] if replaces else MET)
    return _place([quote_to_meet(row, spread_share, size_times) for row in rows], client_id, actor)
