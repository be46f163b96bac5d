"""A fictional slip on the demo's first morning, which waits for supervision."""

from decimal import Decimal

from instruments.models import Instrument
from membership.demo import SIMULATED_TRADERS
from portal.demo.cast import Cast
from trading.demo.past import PastFloor, limit_order
from trading.engine.commands import BUY, SELL
from trading.engine.events import Traded
from trading.error_trades.models import ErrorRequest
from trading.error_trades.requesting import report_error

SYMBOL = "XFIOR"
BEFORE, AFTER = ("62.00", "62.05", "61.95"), ("64.00", "62.50", "62.00")


def seed_error(cast: Cast) -> None:
    share, buyer = Instrument.objects.get(symbol=SYMBOL), cast["other_trader"]
    maker, taker = (cast[each] for each in SIMULATED_TRADERS)
    offers = [(maker, 500, "62.50"), (cast["trader"], 3000, "65.30"), (maker, 1500, "66.00")]
    with PastFloor() as floor:
        for price in BEFORE:
            floor.trade(share, maker, taker, 100, Decimal(price))
        floor.send([(seller, limit_order(share, seller, SELL, qty, price)) for seller, qty, price in offers])
        [events] = floor.send([(buyer, limit_order(share, buyer, BUY, 5000, "66.00"))])
        for price in AFTER:
            floor.trade(share, maker, taker, 100, Decimal(price))
    report_error(
        trades=[each.number for each in events if isinstance(each, Traded)],
        procedure=ErrorRequest.Procedure.EXTRAORDINARY,
        explanation="We meant 500 shares at 62.50, and sent 5,000 at 66.00.",
        actor=buyer,
    )
