from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from portal.rulebook.currencies import round_half_up

# The project's averages keep four decimals.
DECIMALS = 4


def ratio(part: Decimal | int, whole: Decimal | int, decimals: int = DECIMALS) -> Decimal | None:
    return round_half_up(Fraction(part) / Fraction(whole), decimals) if whole else None


class Sample:
    """Figures to average, each held once with its count."""

    def __init__(self, figures: Iterable[Decimal] = ()) -> None:
        self.counts = Counter(figures)

    def add(self, figure: Decimal) -> None:
        self.counts[figure] += 1

    def add_time(self, duration_us: int) -> None:
        self.add(Decimal(duration_us).scaleb(-6))

    def __len__(self) -> int:
        return self.counts.total()

    def total(self) -> Decimal:
        return sum((figure * count for figure, count in self.counts.items()), Decimal())

    def mean(self) -> Decimal | None:
        return ratio(self.total(), len(self))

    def median(self) -> Decimal | None:
        size, seen, middle = len(self), 0, []
        for figure in sorted(self.counts):
            before, seen = seen, seen + self.counts[figure]
            middle += [figure for place in ((size - 1) // 2, size // 2) if before <= place < seen]
        return ratio(sum(middle, Decimal()), len(middle))
