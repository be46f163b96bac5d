"""What each detector of the journal is given to work with."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from decimal import Decimal

from trading.engine.events import Traded
from trading.surveillance.detectors.findings import Finding, Line
from trading.surveillance.detectors.memory import BookDay, Live, Memory
from trading.surveillance.detectors.owners import Owners
from trading.surveillance.thresholds.table import Thresholds, Values


@dataclass(frozen=True, slots=True)
class Contract:
    event: Traded
    buy: Live
    sell: Live
    bought: Line
    sold: Line

    def sides(self) -> tuple[tuple[Live, Line], tuple[Live, Line]]:
        return (self.buy, self.bought), (self.sell, self.sold)


@dataclass
class Scene:
    memory: Memory
    thresholds: Thresholds
    owners: Owners = field(default_factory=Owners)
    findings: dict[str, Finding] = field(default_factory=dict)
    at_end: dict[Hashable, Callable[[], None]] = field(default_factory=dict)
    # Of the journal entry in hand.
    seq: int = 0
    at_us: int = 0

    def all_findings(self) -> list[Finding]:
        for report in self.at_end.values():
            report()
        return sorted(self.findings.values(), key=lambda found: found.seq)

    def limits(self, book: BookDay, detector: str) -> Values:
        return self.thresholds[book.market][detector]

    def report(
        self,
        detector: str,
        book: BookDay,
        subject: str,
        moment: tuple[int, int],
        firms: list[int],
        lines: list[Line],
        weight: int,
        figures: dict[str, int | Decimal | str],
    ) -> None:
        found = Finding(detector, book.isin, book.market, book.day, subject, *moment, firms, figures, lines, weight)
        self.findings[found.key] = found
