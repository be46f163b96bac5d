"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from trading.feed.models import BookSummary
from trading.offers.models import CancellationRequest
from trading.orders.models import Amendment, DayPrice, Fill, MarketDay, Order, Trade
from trading.sequencer.models import JournalEntry, Partition, Snapshot

__all__ = [
    "Amendment",
    "BookSummary",
    "CancellationRequest",
    "DayPrice",
    "Fill",
    "JournalEntry",
    "MarketDay",
    "Order",
    "Partition",
    "Snapshot",
    "Trade",
]
