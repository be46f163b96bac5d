"""From the engine's books to the rows that pages, the API and the feed read."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import islice
from typing import Any

from portal.database import put_rows
from portal.rulebook.calendars import ROME, from_microseconds
from trading.engine.book import Book
from trading.engine.engine import Engine
from trading.engine.prices import divide_to, format_price, limits_around
from trading.engine.rules import AUCTIONS, CONTINUOUS, SUSPENDED, VOLATILITY_AUCTION
from trading.feed.depth import levels_of, named_firm, orders_of
from trading.feed.models import BookSummary
from trading.orders.projection import published_responses
from trading.sequencer.numbering import place_of
from trading.units import to_optional_decimal

STORED_LEVELS = 20
STORED_ORDERS = 40


def summarise(engine: Engine, isin: str, seq: int) -> BookSummary:
    book = engine.books.get(isin)
    if book is None:
        return BookSummary(instrument_id=isin, seq=seq)
    bids, asks = (list(islice(levels_of(book, ladder), STORED_LEVELS)) for ladder in (book.bids, book.asks))
    ends_us = book.status.request_ends_us
    best_bid, best_ask = (next((price for price, _, _ in levels if price), None) for levels in (bids, asks))
    depth = {
        side: [[_price(price), qty, count] for price, qty, count in levels]
        for side, levels in (("bids", bids), ("asks", asks))
    }
    orders = {
        name: [
            [_price(order.price), order.qty - order.hidden, named_firm(book, order)]
            for order in islice(orders_of(book, ladder), STORED_ORDERS)
        ]
        for name, ladder in (("bid_orders", book.bids), ("ask_orders", book.asks))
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
        is_halted=book.status.is_halted,
        conditions=book.status.conditions,
        is_in_hours=not book.is_closed,
        coming=[step.phase for step in book.status.schedule[book.status.steps_taken :]],
        reliefs=sorted({each.kind for each in book.status.reliefs if not each.member}),
        detail=depth | orders | _figures(book) | _what_follows(book) | _what_it_takes(book),
    )


def store_summaries(engine: Engine, isins: Iterable[str], seq: int) -> None:
    """A book's number only rises, even after a move to a partition with a shorter journal."""
    rows = (summarise(engine, isin, place_of(seq)) for isin in sorted(isins))
    put_rows(BookSummary, rows, replace=True, merged={"seq": "GREATEST(EXCLUDED.seq, stored.seq + 1)"})


def _moment(at_us: int) -> str:
    return from_microseconds(at_us).astimezone(ROME).isoformat()


def _what_follows(book: Book) -> dict[str, str | None]:
    """An auction's end is given without its random part."""
    status, present = book.status, book.scheduled_phase()
    coming = [(step.at_us, step.phase) for step in status.schedule[status.steps_taken :] if step.phase != present]
    if status.pause_ends_us is not None:
        coming.append((status.pause_ends_us, present))
    elif status.auction is not None and present in AUCTIONS:
        coming = [(status.auction.due_us, coming[0][1])]
    elif status.auction is not None and status.phase == VOLATILITY_AUCTION:
        coming.append((status.auction.due_us, CONTINUOUS))
    if not coming or status.phase == SUSPENDED:
        return {"phase_ends_at": None, "next_phase": None}
    at_us, phase = min(coming)
    return {"phase_ends_at": _moment(at_us), "next_phase": phase}


def _what_it_takes(book: Book) -> dict[str, Any]:
    """`ticks` gives each price from which a tick applies, as far as the order limits reach."""
    first, last = (bisect_right(book.tick_floors, price) for price in (book.lowest_price - 1, book.highest_price))
    steps = list(zip(book.tick_floors, book.ticks, strict=True))[max(first - 1, 0) : last]
    return {
        "order_types": book.order_types,
        "validities": book.validities,
        "ticks": [[format_price(floor), format_price(tick)] for floor, tick in steps],
    }


def _band(book: Book, price: int, limit_bp: int | None) -> list[str] | None:
    """The valid prices at which a contract starts no auction."""
    if limit_bp is None or book.is_provider_led:
        return None
    low, high = limits_around(price, limit_bp)
    return [format_price(book.price_above(low - 1)), format_price(book.price_below(high + 1))]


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
        "static_limits": _band(book, prices.static, book.limits.static_bp),
        "dynamic_limits": _band(book, prices.dynamic, book.limits.dynamic_bp),
        "opening_price": _price(prices.opening),
        "last_request": prices.responses
        and published_responses(prices.responses) | {"at": _moment(prices.responses.at_us)},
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
