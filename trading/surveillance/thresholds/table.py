"""Each detector's thresholds. Sizes are in multiples of the EMS, so one value suits every instrument and currency."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.rulebook.markets import all_markets
from trading.surveillance.thresholds.models import Detector, Setting

Values = dict[str, Decimal]
# By market, then by detector.
Thresholds = dict[str, dict[str, Values]]


@dataclass(frozen=True)
class Threshold:
    label: StrOrPromise
    usual: int
    most: int
    is_whole: bool = False


TABLE: dict[str, dict[str, Threshold]] = {
    Detector.WASH: {
        "contracts": Threshold(_("Least contracts in a day"), 3, 10_000, is_whole=True),
        "size_ems": Threshold(_("Their least quantity, in EMS"), 2, 10_000),
        "large_ems": Threshold(_("Quantity that is enough by itself, in EMS"), 10, 10_000),
        "gap_seconds": Threshold(_("Matched orders are entered within, in seconds"), 10, 3600, is_whole=True),
        "tolerance_percent": Threshold(_("Matched quantities differ by at most, in percent"), 5, 100),
        "reversal_minutes": Threshold(_("A reversal follows within, in minutes"), 30, 600, is_whole=True),
    },
    Detector.LAYERING: {
        "size_ems": Threshold(_("Least quantity withdrawn, in EMS"), 3, 10_000),
        "times": Threshold(_("Least multiple of the quantity traded"), 4, 1000),
        "withdrawn_percent": Threshold(_("Least part withdrawn, in percent"), 80, 100),
        "distance_percent": Threshold(_("Furthest from the contract's price, in percent"), 2, 100),
        "before_seconds": Threshold(_("Entered before the contract within, in seconds"), 120, 3600, is_whole=True),
        "after_seconds": Threshold(_("Withdrawn after it within, in seconds"), 30, 3600, is_whole=True),
        "episodes": Threshold(_("Least episodes in a day"), 1, 1000, is_whole=True),
    },
    Detector.CLOSE: {
        "minutes": Threshold(_("Minutes before the close"), 20, 120, is_whole=True),
        "move_percent": Threshold(_("Least move of the price, in percent"), 2, 1000),
        "share_percent": Threshold(_("Least share of the volume, in percent"), 50, 100),
    },
    Detector.AHEAD: {
        "days_before": Threshold(_("Trading days before the announcement"), 2, 30, is_whole=True),
        "days_after": Threshold(_("Trading days in which the price may react"), 1, 10, is_whole=True),
        "move_percent": Threshold(_("Least move of the price, in percent"), 4, 1000),
        "size_ems": Threshold(_("Least net quantity, in EMS"), 5, 10_000),
        "share_percent": Threshold(_("Least share of the volume, in percent"), 10, 100),
        "one_way_percent": Threshold(_("Least net part of the account's own trading, in percent"), 80, 100),
    },
    Detector.UNUSUAL: {
        "days": Threshold(_("Trading days that set what is usual"), 20, 90, is_whole=True),
        "move_percent": Threshold(_("Least move of the price, in percent"), 6, 1000),
        "move_times": Threshold(_("Least multiple of the usual daily move"), 3, 1000),
        "volume_times": Threshold(_("Least multiple of the usual daily volume"), 4, 1000),
        "size_ems": Threshold(_("Least volume, in EMS"), 50, 1_000_000),
    },
    Detector.RATIO: {
        "allowance_percent": Threshold(_("Orders beyond this part of the allowance, in percent"), 100, 10_000),
    },
}


@cache
def _starting() -> dict[str, dict[str, dict[str, str]]]:
    return tomllib.loads((Path(__file__).parent / "starting.toml").read_text(encoding="utf-8"))


def thresholds_in_force() -> Thresholds:
    latest = Setting.objects.order_by("market", "detector", "-id").distinct("market", "detector")
    chosen = {(each.market, each.detector): each.values for each in latest}

    def values(market: str, detector: str) -> Values:
        given = _starting().get(market, {}).get(detector, {}) | chosen.get((market, detector), {})
        return {name: Decimal(given.get(name, each.usual)) for name, each in TABLE[detector].items()}

    return {market: {str(detector): values(market, detector) for detector in TABLE} for market in all_markets()}


def as_text(values: Values) -> dict[str, str]:
    return {name: f"{value.normalize():f}" for name, value in values.items()}
