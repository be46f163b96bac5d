"""An order as of one record of the journal."""

from functools import partial

from msgspec import Struct

from trading.engine.commands import (
    BUY,
    DAY,
    NEGOTIATED,
    NO_ORIGIN,
    QUOTE,
    REQUEST,
    RESPONSE,
    SELL,
    Entry,
    Negotiate,
    NewOrder,
    NewQuote,
    NewRequest,
    NewResponse,
    Origin,
)
from trading.engine.events import Cancelled, Event, Modified, Traded, Triggered
from trading.orders.numbers import client_id_of

Change = Cancelled | Modified | Triggered


class Tracked(Struct, array_like=True, gc=False):
    """A stored format: a new field goes last, with a default."""

    id: str
    client_id: str
    member: str
    isin: str
    # Empty on a request for quote that gave none.
    side: str
    type: str
    open_qty: int
    price: int | None
    origin: Origin = NO_ORIGIN
    validity: str = DAY
    # Until the stop is triggered.
    stop_price: int | None = None
    peak: int | None = None
    expires: str = ""
    filled_qty: int = 0
    # The sum of price times quantity over its fills.
    filled_total: int = 0
    # What was open when it ended unfilled, and why it did.
    lost_qty: int = 0
    end_cause: str = ""
    # Once it has had another. On a response that is shown, the session's own id for its request.
    first_id: str = ""
    is_triggered: bool = False
    # False for another firm's request, response or proposal, which the session has been shown.
    is_own: bool = True
    is_anonymous: bool = False
    # The request that it responds to.
    answers: str = ""

    @property
    def qty(self) -> int:
        return self.open_qty + self.filled_qty + self.lost_qty


def opened(id: str, entry: Entry, events: list[Event]) -> Tracked:
    """The order `id`, as the entry that was accepted with these events left it."""
    order = partial(Tracked, id, client_id_of(entry.reference), entry.member, entry.symbol)
    is_first, origin = id == entry.id, entry.origin
    if isinstance(entry, NewOrder):
        terms = (entry.validity, entry.stop_price, entry.peak, entry.expires)
        return order(entry.side, entry.type, entry.qty, entry.price, origin, *terms)
    if isinstance(entry, NewQuote | NewResponse):
        side, price = (BUY, entry.bid) if is_first else (SELL, entry.ask)
        if isinstance(entry, NewResponse):
            return order(side, RESPONSE, entry.qty, price, origin, answers=entry.request)
        return order(side, QUOTE, (entry.bid_qty if is_first else entry.ask_qty) or 0, price, origin)
    if isinstance(entry, NewRequest):
        return order(entry.side or "", REQUEST, entry.qty, entry.limit_price, origin, is_anonymous=entry.anonymous)
    if isinstance(entry, Negotiate) and is_first:
        return order(entry.side, NEGOTIATED, entry.qty, entry.price, origin)
    # The other side of a negotiated trade, which trades at once.
    trade = next(event for event in events if isinstance(event, Traded) and id in (event.buy, event.sell))
    origin = entry.other_origin if isinstance(entry, Negotiate) else origin
    return order(BUY if id == trade.buy else SELL, NEGOTIATED, trade.qty, trade.price, origin)
