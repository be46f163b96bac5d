"""Which of the venue's markets a row of a file belongs to."""

from functools import cache

from django.utils.translation import gettext as _

from instruments.lists.rows import InstrumentRow
from portal.files.importing import Reading
from portal.files.tabular import UnreadableFile, fold
from portal.language.phrases import nphrase
from portal.rulebook.markets import Market, all_markets


class MarketFinder:
    """By a code, a name or a MIC. It counts the rows that it skips."""

    def __init__(self, wanted: str) -> None:
        self.markets = {
            fold(name): market
            for market in all_markets().values()
            for name in (market.code, market.name, market.mic, *market.aliases)
            if wanted in ("", market.code)
        }
        self.fold = cache(fold)
        self.skipped = 0

    def find(self, name: str) -> Market | None:
        market = self.markets.get(self.fold(name))
        self.skipped += market is None
        return market

    def conclude(self, reading: Reading[InstrumentRow]) -> Reading[InstrumentRow]:
        if self.skipped:
            note = nphrase(
                "%(count)d row of another market was skipped.",
                "%(count)d rows of other markets were skipped.",
                self.skipped,
            )
            reading.notes.append(note % {"count": self.skipped})
        if not reading.rows and not reading.problems:
            raise UnreadableFile(" ".join([_("The file has no instrument of this market."), *reading.notes]))
        return reading
