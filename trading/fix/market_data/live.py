"""The venue's own market data, as one FIX session may see it."""

from collections.abc import Collection, Sequence

from django.db.models import QuerySet

from instruments.models import Instrument
from trading.fix.market_data.source import Picture, Security
from trading.fix.market_data.watcher import Interest, Watcher, watcher


def _listed() -> QuerySet[Instrument]:
    return Instrument.objects.filter(book__isnull=False).exclude(status=Instrument.Status.DELISTED).order_by("isin")


def _securities(instruments: QuerySet[Instrument]) -> list[Security]:
    return [Security(*row) for row in instruments.values_list(*Security._fields)]


class LiveSource:
    """`reader_id` is the session's firm or, on a sponsored code, its customer."""

    def __init__(self, market: str, reader_id: int, watcher: Watcher = watcher) -> None:
        self.market, self.reader_id, self.watcher = market, reader_id, watcher

    def find(self, *, isin: str, symbol: str, market: str) -> Security | None:
        found = _listed().filter(isin=isin) if isin else _listed().filter(market=market, symbol=symbol)
        return next(iter(_securities(found)), None)

    def isins_of(self, market: str) -> list[str]:
        return list(_listed().filter(market=market).values_list("isin", flat=True))

    def securities(self, isins: Sequence[str]) -> list[Security]:
        return _securities(Instrument.objects.filter(isin__in=isins).order_by("isin"))

    def watch(self, isins: Collection[str], *, market_status: bool) -> None:
        self.watcher.want(self, Interest(frozenset(isins), self.market if market_status else ""))

    def audience(self) -> str:
        return "member" if self.reader_id in self.watcher.insiders else "public"

    def picture(self, isin: str) -> Picture:
        return self.watcher.pictures[isin]

    def phases(self) -> frozenset[str]:
        return self.watcher.phases[self.market]
