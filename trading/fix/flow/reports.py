"""The ExecutionReport of an order as it stands."""

from datetime import UTC, datetime
from functools import lru_cache

from trading.engine import commands as c
from trading.engine.events import EXPIRED
from trading.engine.prices import average_price, format_price
from trading.fix.flow.catalogue import Catalogue
from trading.fix.flow.parties import origin_fields
from trading.fix.flow.tracked import Tracked
from trading.fix.message import Field, Message

SIDES: dict[str, c.Side] = {"1": c.BUY, "2": c.SELL}
SIDE_CODES = {c.BUY: "1", c.SELL: "2", "": "7"}
# A type that is not here has a price, and is reported as a limit order.
TYPE_CODES = {
    c.MARKET: "1",
    c.STOP: "3",
    c.STOP_ON_QUOTE: "3",
    c.STOP_LIMIT: "4",
    c.STOP_ON_QUOTE_LIMIT: "4",
    c.MARKET_TO_LIMIT: "K",
    c.UNPRICED: "P",
    c.OFFER: "E",
    c.REQUEST: "D",
}
LIMIT_CODE = "2"
VALIDITY_CODES = {c.DAY: "0", c.IOC: "3", c.FOK: "4", c.GTD: "6"}
# Values of ExecType (150). The first five are those of OrdStatus (39) too.
NEW, PARTLY_FILLED, FILLED, CANCELLED, REJECTED = "0", "1", "2", "4", "8"
REPLACED, LAPSED, RESTATED, TRADE, CORRECTED, BUSTED, STATUS, TRIGGERED = "5", "C", "D", "F", "G", "H", "I", "L"

price_text = lru_cache(4096)(format_price)


@lru_cache(64)
def timestamp(at_us: int) -> str:
    seconds, rest = divmod(at_us, 1_000_000)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d-%H:%M:%S}.{rest // 1000:03d}"


def status_of(order: Tracked) -> str:
    if order.end_cause:
        return LAPSED if order.end_cause == EXPIRED else CANCELLED
    if not order.filled_qty:
        return NEW
    return PARTLY_FILLED if order.open_qty else FILLED


def execution_report(order: Tracked, kind: str, id: str, at_us: int, catalogue: Catalogue, *more: Field) -> Message:
    filled = order.filled_qty
    fields = [
        (37, order.id),
        (17, id),
        (150, kind),
        (39, status_of(order)),
        *catalogue.fields(order.isin),
        (54, SIDE_CODES[order.side]),
        (38, str(order.qty)),
        (40, TYPE_CODES.get(order.type, LIMIT_CODE)),
        (59, VALIDITY_CODES[order.validity]),
        (151, str(order.open_qty)),
        (14, str(filled)),
        (6, price_text(average_price(order.filled_total, filled)) if filled else "0"),
        (60, timestamp(at_us)),
        *more,
    ]
    if order.client_id:
        fields.insert(1, (11, order.client_id))
    if order.price is not None:
        fields.append((44, price_text(order.price)))
    if order.stop_price is not None:
        fields.append((99, price_text(order.stop_price)))
    if order.peak is not None:
        fields.append((111, str(order.peak)))
    if order.expires:
        fields.append((432, order.expires.replace("-", "")))
    fields += origin_fields(order.origin)
    return Message("8", fields)
