"""A test's market data, read straight from its own books."""

from collections.abc import Collection, Sequence

from trading.conformance.sandbox import Sandbox
from trading.feed.messages import book_message
from trading.feed.summaries import summarise
from trading.fix.market_data.source import NEW, Picture, Security


class SandboxSource:
    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox, self.market = sandbox, sandbox.session.market
        self.pictures: dict[str, Picture] = {}

    def find(self, *, isin: str, symbol: str, market: str) -> Security | None:
        known = self.sandbox.securities
        return (
            known.get(isin) if isin else next((each for each in known.values() if each[1:3] == (symbol, market)), None)
        )

    def isins_of(self, market: str) -> list[str]:
        return list(self.sandbox.securities) if market == self.market else []

    def securities(self, isins: Sequence[str]) -> list[Security]:
        return [self.sandbox.securities[isin] for isin in isins]

    def watch(self, isins: Collection[str], *, market_status: bool) -> None:
        """Its books are at hand."""

    def audience(self) -> str:
        return "member"

    def picture(self, isin: str) -> Picture:
        sandbox = self.sandbox
        if isin not in self.pictures or self.pictures[isin].book["seq"] != sandbox.seq:
            book = book_message(summarise(sandbox.engine, isin, sandbox.seq), self.market, {}, sandbox.tapes[isin])
            news = tuple((NEW, line) for line in sandbox.new_trades[isin])
            self.pictures[isin] = Picture(book, news, len(news))
        return self.pictures[isin]

    def phases(self) -> frozenset[str]:
        return frozenset(book.status.phase for book in self.sandbox.engine.books.values())
