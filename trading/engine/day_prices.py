"""The static, dynamic, reference and official prices (AIM 2060 to 2082, ExtraMOT 2070, SeDeX 2060)."""

from typing import Final

from trading.engine.book import Book
from trading.engine.events import AT_CLOSING_PRICE, BY_AUCTION, BY_NEGOTIATION, BY_REQUEST, PricesSet
from trading.engine.prices import average_price
from trading.engine.rules import (
    AUCTION_PRICE,
    BEST_BIDS,
    BEST_PRICES,
    BIDS_AND_OFFERS,
    DAY_AVERAGE,
    LAST_CONTRACT,
    LAST_VALUATION,
    LATE_AVERAGE,
    LATE_CONTRACTS,
    LATEST_PRICE,
)
from trading.engine.state import Prices

OFF_BOOK: Final = (BY_NEGOTIATION, BY_REQUEST)


def open_day(book: Book) -> None:
    old = book.prices
    book.prices = Prices(old.reference, old.reference, old.reference, old.last, old.official)
    book.prices.static_is_due = not book.is_provider_led
    book.set_static_price(old.reference)


def record_contract(book: Book, price: int, qty: int, kind: str, now_us: int) -> None:
    prices = book.prices
    prices.latest = price
    if kind in OFF_BOOK:
        return
    if prices.static_is_due:
        prices.static_is_due = False
        book.set_static_price(price)
    if not prices.trade_count:
        prices.opening = price
    prices.dynamic = price
    prices.last = price
    prices.trade_count += 1
    prices.volume += qty
    prices.value += price * qty
    if kind == AT_CLOSING_PRICE:
        prices.closing_price_volume += qty
    elif now_us >= book.late_from_us and counts_as_late(book, kind):
        prices.late_volume += qty
        prices.late_value += price * qty


def counts_as_late(book: Book, kind: str) -> bool:
    """A sequence can put the late average before the closing auction, whose contracts must then stay out of it."""
    return kind != BY_AUCTION or not book.reference_steps


def sample_best_prices(book: Book) -> None:
    """Keep the latest best prices of continuous trading: a sample each time that either of them changes."""
    prices, kept = book.prices, book.session.rules.prices.samples
    bid, ask = book.bids.best_price(), book.asks.best_price()
    if bid and ask and (bid != prices.seen_bid or ask != prices.seen_ask):
        prices.recent_sums = [*prices.recent_sums, bid + ask][-kept:]
    if bid and bid != prices.seen_bid:
        prices.recent_bids = [*prices.recent_bids, bid][-kept:]
    prices.seen_bid = bid
    prices.seen_ask = ask


def close_day(book: Book) -> PricesSet:
    prices, rules = book.prices, book.session.rules.prices
    prices.reference = _reference_price(book) or prices.reference
    left_out = 0 if rules.official_counts_closing_price_trading else prices.closing_price_volume
    volume, value = prices.volume - left_out, prices.value - left_out * (prices.closing or 0)
    prices.official = average_price(value, volume) if volume else None
    day = book.session.day
    return PricesSet(book.symbol, day, prices.reference, prices.official, prices.volume, prices.trade_count)


def _reference_price(book: Book) -> int | None:
    prices = book.prices
    if not book.reference_steps:
        return prices.closing or _without_closing_price(prices, book.session.rules.prices.method)
    found = {
        AUCTION_PRICE: prices.closing,
        LATE_AVERAGE: average_price(prices.late_value, prices.late_volume) if prices.late_volume else None,
        DAY_AVERAGE: average_price(prices.value, prices.volume) if prices.volume else None,
        LAST_CONTRACT: prices.last if prices.volume else None,
        LAST_VALUATION: prices.valuation,
        LATEST_PRICE: prices.latest,
        BIDS_AND_OFFERS: _weighted(prices.recent_sums, 2),
        BEST_BIDS: _weighted(prices.recent_bids, 1),
    }
    for step in book.reference_steps:
        if found[step]:
            return found[step]
    return None


def _without_closing_price(prices: Prices, method: str) -> int | None:
    if method == LATE_CONTRACTS:
        if prices.late_volume:
            return average_price(prices.late_value, prices.late_volume)
        return prices.dynamic if prices.volume else None
    if method == BEST_PRICES:
        return _weighted(prices.recent_sums, 2) or _weighted(prices.recent_bids, 1)
    return prices.latest


def _weighted(samples: list[int], prices_in_each: int) -> int | None:
    """The oldest sample weighs 1, the next 2, and so on."""
    if not samples:
        return None
    total = sum(weight * sample for weight, sample in enumerate(samples, 1))
    return average_price(total, prices_in_each * len(samples) * (len(samples) + 1) // 2)
