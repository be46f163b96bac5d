"""Django looks for an app's models here. Each is defined beside the code that writes it."""

from trading.surveillance.alerts.models import Alert, AlertStep
from trading.surveillance.detectors.models import Announcement, Checkpoint, OrderRatio
from trading.surveillance.inquiries.models import Inquiry
from trading.surveillance.reports.models import AbuseReport
from trading.surveillance.requests.models import Request
from trading.surveillance.thresholds.models import Setting

__all__ = [
    "AbuseReport",
    "Alert",
    "AlertStep",
    "Announcement",
    "Checkpoint",
    "Inquiry",
    "OrderRatio",
    "Request",
    "Setting",
]
