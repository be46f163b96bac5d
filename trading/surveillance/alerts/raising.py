"""From findings to alerts: a new one for a new key, and more evidence for one that is known."""

from collections.abc import Iterable
from decimal import Decimal

import msgspec

from portal.audit.actions import record
from portal.language.phrases import phrase
from portal.rulebook.calendars import from_microseconds
from portal.rulebook.markets import get_market
from trading.surveillance.alerts.models import Alert
from trading.surveillance.detectors.findings import Finding
from trading.surveillance.thresholds.models import Detector
from trading.surveillance.thresholds.table import Thresholds, as_text

# A closed alert comes back once there is this many times as much of its conduct.
REOPENS_AT = 2
# The paragraphs of rule 1400, which each text numbers alike.
PARAGRAPHS = {"same_owner": 2, "matched": 4, "reversed": 4}
MISLEADING = 1


def _rules(found: Finding) -> list[str]:
    market = get_market(found.market)
    conduct = market.articles["conduct"]
    if found.detector == Detector.WASH:
        return sorted({f"{conduct}.{number}" for kind, number in PARAGRAPHS.items() if kind in found.figures})
    if found.detector == Detector.RATIO:
        return [market.parameter("order_ratio", on=found.day).rule]
    if found.detector == Detector.AHEAD:
        return [market.articles["abuse_report"]]
    return [conduct if found.detector == Detector.UNUSUAL else f"{conduct}.{MISLEADING}"]


def _evidence(found: Finding) -> dict[str, object]:
    lines = sorted(found.lines, key=lambda line: (line.at_us, line.seq, line.trade))
    return {
        "rules": _rules(found),
        "figures": {name: f"{each:f}" if isinstance(each, Decimal) else each for name, each in found.figures.items()},
        "lines": msgspec.json.decode(msgspec.json.encode(lines)),
        "weight": found.weight,
    }


def raise_alerts(findings: Iterable[Finding], thresholds: Thresholds) -> None:
    """For the one job, which holds the detectors' lock."""
    for found in list(findings):
        alert = Alert.objects.select_for_update(no_key=True).filter(key=found.key).first()
        if alert is None:
            _raise(found, thresholds)
        elif found.weight >= alert.weight * (REOPENS_AT if alert.status == Alert.Status.CLOSED else 1):
            _add_evidence(alert, found)


def _raise(found: Finding, thresholds: Thresholds) -> None:
    alert = Alert.objects.create(
        key=found.key,
        detector=found.detector,
        market=found.market,
        instrument_id=found.isin,
        day=found.day,
        at=from_microseconds(found.at_us),
        seq=found.seq,
        thresholds=as_text(thresholds[found.market][found.detector]),
        **_evidence(found),
    )
    alert.firms.set(found.firms)
    record("alert.raised", alert, actor=None, key=found.key)


def _add_evidence(alert: Alert, found: Finding) -> None:
    evidence = _evidence(found)
    if all(getattr(alert, name) == value for name, value in evidence.items()):
        return
    vars(alert).update(evidence)
    if alert.status == Alert.Status.CLOSED:
        alert.status, alert.outcome = Alert.Status.ASSIGNED, ""
        alert.steps.create(owner=alert.owner, summary=phrase("Reopened, on further evidence"))
        record("alert.reopened", alert, actor=None, weight=found.weight)
    alert.save()
