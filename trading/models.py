"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from trading.feed.models import BookSummary
from trading.orders.models import DayPrice, Fill, MarketDay, Order, Trade
from trading.sequencer.models import JournalEntry, Partition, Snapshot

__all__ = ["BookSummary", "DayPrice", "Fill", "JournalEntry", "MarketDay", "Order", "Partition", "Snapshot", "Trade"]
