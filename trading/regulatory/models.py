"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from trading.regulatory.cursors import Cursor
from trading.regulatory.orders.models import Gap, OrderExport
from trading.regulatory.positions.models import Position, PositionReport
from trading.regulatory.quality.models import Quality, QualityDay, QualityPoint
from trading.regulatory.transactions.models import (
    HeadOffice,
    NaturalPerson,
    ReportFile,
    ReportLine,
    ScopeDecision,
    Submitter,
    Transaction,
)

__all__ = [
    "Cursor",
    "Gap",
    "HeadOffice",
    "NaturalPerson",
    "OrderExport",
    "Position",
    "PositionReport",
    "Quality",
    "QualityDay",
    "QualityPoint",
    "ReportFile",
    "ReportLine",
    "ScopeDecision",
    "Submitter",
    "Transaction",
]
