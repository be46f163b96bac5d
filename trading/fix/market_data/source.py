"""What market data is read from: the venue's tables, or a conformance test's own books."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

# An MDUpdateAction (279).
NEW, CHANGE, DELETE = "0", "1", "2"
# A trade that has been published, corrected or cancelled, as the feed's tape words it.
TradeNews = tuple[str, dict[str, Any]]


class Security(NamedTuple):
    isin: str
    symbol: str
    market: str
    name: str
    currency: str
    lot: int
    cfi: str


@dataclass(frozen=True, eq=False)
class Picture:
    """One book at one moment. Each change makes a new one, so they are compared by identity."""

    # The feed's message, as members see it.
    book: dict[str, Any]
    # The latest of the `news_count` that there have been since the book was first watched.
    news: tuple[TradeNews, ...] = ()
    news_count: int = 0

    def news_after(self, count: int) -> Sequence[TradeNews] | None:
        """None if some is no longer kept."""
        first = len(self.news) - (self.news_count - count)
        return None if first < 0 else self.news[first:]


class Source(Protocol):
    """For one FIX session. `audience`, `picture` and `phases` do no I/O."""

    # Its access code's. A symbol is looked for there, unless the request names another.
    market: str

    def find(self, *, isin: str, symbol: str, market: str) -> Security | None: ...

    def isins_of(self, market: str) -> list[str]: ...

    def securities(self, isins: Sequence[str]) -> list[Security]: ...

    def watch(self, isins: Collection[str], *, market_status: bool) -> None:
        """Replaces what it watches. Whatever is added is read at once."""

    def audience(self) -> str: ...

    def picture(self, isin: str) -> Picture: ...

    def phases(self) -> frozenset[str]:
        """Those of its market's books that are within their hours."""
