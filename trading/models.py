"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from trading.contracts.models import Correction
from trading.control.models import Intervention, OrderQuery, SuspendedTrade
from trading.feed.models import BookSummary
from trading.offers.models import CancellationRequest
from trading.orders.models import Amendment, DayPrice, Fill, MarketDay, Order, PartitionDay, Remedy, Trade
from trading.partitions.models import Move
from trading.presence.models import LapseWarning, Presence, Spell, Waiver
from trading.replay.models import Rehearsal
from trading.screen.models import Watched
from trading.sequencer.models import JournalDay, JournalEntry, Partition, Snapshot

__all__ = [
    "Amendment",
    "BookSummary",
    "CancellationRequest",
    "Correction",
    "DayPrice",
    "Fill",
    "Intervention",
    "JournalDay",
    "JournalEntry",
    "LapseWarning",
    "MarketDay",
    "Move",
    "Order",
    "OrderQuery",
    "Partition",
    "PartitionDay",
    "Presence",
    "Rehearsal",
    "Remedy",
    "Snapshot",
    "Spell",
    "SuspendedTrade",
    "Trade",
    "Waiver",
    "Watched",
]
