"""From the engine's books to the rows that pages, the API and the feed read."""

from collections.abc import Iterable
from typing import Any

from portal.rulebook.calendars import from_microseconds
from trading.engine.book import Book
from trading.engine.engine import Engine
from trading.engine.ladder import Ladder
from trading.engine.prices import divide_to, format_price
from trading.feed.models import BookSummary
from trading.orders.projection import upsert
from trading.units import to_optional_decimal

STORED_LEVELS = 20
# A price, which is None for orders without one, the displayed quantity, and the number of orders.
Level = tuple[int | None, int, int]


def summarise(engine: Engine, isin: str, seq: int) -> BookSummary:
    book = engine.books.get(isin)
    if book is None:
        return BookSummary(instrument_id=isin, seq=seq)
    bids, asks, ends_us = _levels(book, book.bids), _levels(book, book.asks), book.status.request_ends_us
    best_bid, best_ask = (next((price for price, _, _ in levels if price), None) for levels in (bids, asks))
    depth = {
        side: [[_price(price), qty, count] for price, qty, count in levels]
        for side, levels in (("bids", bids), ("asks", asks))
    }
    return BookSummary(
        instrument_id=isin,
        seq=seq,
        phase=book.status.phase,
        best_bid=to_optional_decimal(best_bid),
        best_ask=to_optional_decimal(best_ask),
        last_price=to_optional_decimal(book.prices.last),
        trade_count=book.prices.trade_count,
        request_ends_at=None if ends_us is None else from_microseconds(ends_us),
        detail=depth | _figures(book),
    )


def store_summaries(engine: Engine, isins: Iterable[str], seq: int) -> None:
    upsert(BookSummary, [summarise(engine, isin, seq) for isin in sorted(isins)])


def _levels(book: Book, ladder: Ladder) -> list[Level]:
    """Orders that wait on a request for execution are left out, since its provider must learn nothing of them."""
    levels: list[Level] = []
    for rank in reversed(ladder.ranks):
        level = ladder.levels[rank]
        qty, count = level.qty - level.hidden, level.count
        order = level.last if book.status.request_ends_us is not None else None
        while order is not None and order.seq >= book.status.request_seq:
            qty, count, order = qty - order.qty + order.hidden, count - 1, order.ahead
        if count:
            levels.append((level.first.price or None, qty, count))
        if len(levels) == STORED_LEVELS:
            break
    return levels


def _price(units: int | None) -> str | None:
    return format_price(units) if units else None


def _figures(book: Book) -> dict[str, Any]:
    prices, status, is_led = book.prices, book.status, book.is_provider_led
    return {
        "tick": format_price(book.tick_at(prices.valuation or prices.dynamic)),
        "reference_price": format_price(prices.reference),
        "official_price": _price(prices.official),
        "static_price": None if is_led else format_price(prices.static),
        "dynamic_price": None if is_led else format_price(prices.dynamic),
        "valuation_price": _price(prices.valuation),
        "indicative_price": _price(status.auction.price if status.auction else None),
        "indicative_qty": status.auction.qty if status.auction else 0,
        "lowest_price": format_price(book.lowest_price),
        "highest_price": format_price(book.highest_price),
        "provider_status": _provider_status(book) if is_led else None,
        "volume": prices.volume,
        "turnover": format_price(divide_to(book.currency.minor_unit, prices.value, book.rules.quoted_per)),
    }


def _provider_status(book: Book) -> str:
    if book.status.is_inactive:
        return "inactive"
    return "buy_back" if book.terms.buy_back else book.status.provider_status
