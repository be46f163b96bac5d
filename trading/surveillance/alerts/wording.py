"""An alert in words, for its page and for a report."""

from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.templatetags import figures
from trading.surveillance.alerts.models import Alert
from trading.surveillance.thresholds.models import Detector
from trading.surveillance.thresholds.table import TABLE

DESCRIPTIONS: dict[str, StrOrPromise] = {
    Detector.WASH: _(
        "Contracts with one owner on both sides; matched orders within a firm or a group; "
        "and matched orders between any two accounts that are then reversed."
    ),
    Detector.LAYERING: _("An account shows orders on one side, trades on the other, and then withdraws them."),
    Detector.CLOSE: _("The reference price moves in the last minutes, and one account's trading carries it there."),
    Detector.AHEAD: _("An account builds a position before an announcement, and the price then moves its way."),
    Detector.UNUSUAL: _("The price or the day's volume is far from what the instrument's recent days have shown."),
    Detector.RATIO: _(
        "A firm's orders and changes in an instrument pass its allowance. "
        "The allowance and the fee are the market's public parameters: this threshold only decides the alert."
    ),
}
SUMMARIES: dict[str, StrOrPromise] = {
    Detector.WASH: _("Contracts with a related or agreed counterparty: %(contracts)s, for a quantity of %(qty)s."),
    Detector.LAYERING: _(
        "Showed %(shown)s, traded %(traded)s on the other side, and withdrew %(withdrawn_percent)s%%."
    ),
    Detector.CLOSE: _("The close moved by %(move_percent)s%%, with %(share_percent)s%% of the last volume."),
    Detector.AHEAD: _("Built a position of %(net)s before news that moved the price by %(move_percent)s%%."),
    Detector.RATIO: _("%(messages)s orders and changes, against an allowance of %(allowance)s."),
    "price": _("The price moved by %(move_percent)s%% from the reference price."),
    "volume": _("The volume is %(volume_times)s times the usual."),
    "price+volume": _("The price moved by %(move_percent)s%%, on %(volume_times)s times the usual volume."),
}
# In the order in which they are shown. One that shares its name with a threshold is shown beside it.
FIGURES: dict[str, StrOrPromise] = {
    "headline": _("Announcement"),
    "episodes": _("Episodes"),
    "messages": _("Orders and changes"),
    "contracts": _("Contracts"),
    "same_owner": _("With one owner on both sides"),
    "matched": _("From matched orders within the firm or group"),
    "reversed": _("From matched orders, and reversed"),
    "qty": _("Quantity"),
    "orders": _("Orders shown"),
    "shown": _("Quantity shown"),
    "traded": _("Quantity traded on the other side"),
    "withdrawn_percent": _("Withdrawn, in percent"),
    "times": _("Withdrawn, as a multiple of the quantity traded"),
    "reference_price": _("Previous reference price"),
    "price_before": _("Price before"),
    "closing_price": _("Reference price at the close"),
    "furthest_price": _("Furthest price"),
    "move_percent": _("Move, in percent"),
    "move_times": _("Multiple of the usual daily move"),
    "net": _("Net quantity in the direction of the move"),
    "size_ems": _("Size, in EMS"),
    "volume": _("Volume"),
    "usual_volume": _("Usual daily volume"),
    "volume_times": _("Multiple of the usual daily volume"),
    "share_percent": _("Share of the volume, in percent"),
    "one_way_percent": _("Net part of the account's own trading, in percent"),
    "gain": _("Gain at the furthest price, in the instrument's currency"),
    "most": _("Orders allowed for each contract"),
    "allowance": _("Allowance"),
    "allowance_percent": _("Part of the allowance, in percent"),
    "fee": _("Fee, in euro"),
}
TEXTS = ("headline", "sign")


def _in_words(alert: Alert) -> dict[str, str]:
    def words(name: str, value: int | str) -> str:
        if isinstance(value, int):
            return figures.quantity(value)
        return value if name in TEXTS else figures.price(Decimal(value))

    return {name: words(name, value) for name, value in alert.figures.items()}


def summary_of(alert: Alert) -> str:
    return str(SUMMARIES[alert.figures.get("sign", alert.detector)] % _in_words(alert))


def figures_of(alert: Alert) -> list[tuple[str, str, str]]:
    """Each one's label, its value, and its threshold if it has one."""
    words = _in_words(alert)
    return [
        (str(label), words[name], figures.exact(alert.thresholds.get(name, "")))
        for name, label in FIGURES.items()
        if name in words
    ]


def thresholds_of(alert: Alert) -> list[tuple[str, str]]:
    known = TABLE[alert.detector].items()
    return [
        (str(each.label), figures.exact(alert.thresholds[name])) for name, each in known if name in alert.thresholds
    ]
