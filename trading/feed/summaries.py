"""From the engine's books to the rows that pages, the API and the feed read."""

from collections.abc import Iterable
from typing import Any

from trading.engine.book import Book
from trading.engine.engine import Engine
from trading.engine.ladder import Ladder
from trading.engine.prices import format_price
from trading.feed.models import BookSummary
from trading.orders.projection import upsert
from trading.units import to_cash, to_decimal

STORED_LEVELS = 20


def summarise(engine: Engine, isin: str, seq: int) -> BookSummary:
    book = engine.books.get(isin)
    if book is None:
        return BookSummary(instrument_id=isin, seq=seq)
    best_bid, best_ask = (
        to_decimal(ladder.best_levels(1)[0].price) if ladder.ranks else None for ladder in (book.bids, book.asks)
    )
    return BookSummary(
        instrument_id=isin,
        seq=seq,
        phase=book.phase,
        best_bid=best_bid,
        best_ask=best_ask,
        last_price=None if book.prices.last is None else to_decimal(book.prices.last),
        trade_count=book.prices.trade_count,
        detail=_detail(book),
    )


def store_summaries(engine: Engine, isins: Iterable[str], seq: int) -> None:
    upsert(BookSummary, [summarise(engine, isin, seq) for isin in sorted(isins)])


def _levels(ladder: Ladder) -> list[list[object]]:
    return [[format_price(level.price), level.qty, level.count] for level in ladder.best_levels(STORED_LEVELS)]


def _detail(book: Book) -> dict[str, Any]:
    prices = book.prices
    return {
        "bids": _levels(book.bids),
        "asks": _levels(book.asks),
        "tick": format_price(book.tick_at(prices.dynamic)),
        "reference_price": format_price(prices.reference),
        "static_price": format_price(prices.static),
        "lowest_price": format_price(book.lowest_price),
        "highest_price": format_price(book.highest_price),
        "volume": prices.volume,
        "turnover": str(to_cash(prices.value // book.rules.quoted_per)),
    }
