"""From the engine's events and books to a scenario's output lines."""

from typing import Any

import msgspec

from portal.rulebook.calendars import ROME, from_microseconds
from trading.engine.book import Book
from trading.engine.duties import totals
from trading.engine.events import Event, QuotingChanged, Rejected, ResponsesPublished
from trading.engine.ladder import Ladder
from trading.engine.prices import format_price
from trading.engine.rules import OBSERVED
from trading.refusals import violation
from trading.units import percent_of

Output = dict[str, Any]
# A line has one id for both its sides. In the engine the second has this after it, which no line's id can hold.
SECOND = "\0"


def _price(units: int | None) -> str | None:
    return format_price(units) if units else None


def local_time(at_us: int) -> str:
    return from_microseconds(at_us).astimezone(ROME).replace(tzinfo=None).isoformat()


def rejection(id: str, rule: str, reason: str) -> Output:
    return {"event": "reject", "id": id, "rule": rule, "reason": reason.replace(SECOND, "")}


def is_shown(event: Event) -> bool:
    return not isinstance(event, QuotingChanged) or event.role != OBSERVED


def event_output(event: Event, at_us: int) -> Output:
    if isinstance(event, QuotingChanged):
        names = ("symbol", "member", "role", "state", "is_reduced")
        return {"event": "quoting", **{name: getattr(event, name) for name in names}, "at": local_time(at_us)}
    if isinstance(event, ResponsesPublished):
        responses = [(side, format_price(price), qty) for side, price, qty in event.responses]
        figures = {"responses": responses, "average_price": _price(event.average_price)}
        return {"event": "responses", "number": event.number, **figures, "at": local_time(at_us)}
    if isinstance(event, Rejected):
        return rejection(event.id, event.rule, violation(event).reason)
    output: Output = {}
    for name, value in msgspec.to_builtins(event).items():
        if name.endswith(("price", "value")):
            output[name] = None if value is None else format_price(value)
        elif name.endswith("_us"):
            output[name.removesuffix("_us")] = local_time(value)
        else:
            output[name] = value.removesuffix(SECOND) if isinstance(value, str) else value
    return output | {"at": local_time(at_us)}


def _orders(ladder: Ladder) -> list[tuple[str, str | None, int]]:
    return [(order.id.removesuffix(SECOND), _price(order.price), order.qty - order.hidden) for order in ladder.orders()]


def _presence(book: Book, now_us: int) -> dict[str, str | None]:
    """None until some time has counted."""
    times = {
        duty.member: totals(duty.last, now_us) for duty in book.status.duties if duty.last and duty.role != OBSERVED
    }
    return {
        member: str(percent_of(met, met + missed)) if met + missed else None for member, (met, missed) in times.items()
    }


def state_output(book: Book, now_us: int) -> Output:
    prices, auction = book.prices, book.status.auction
    return {
        "event": "state",
        "symbol": book.symbol,
        "phase": book.status.phase,
        "bids": _orders(book.bids),
        "asks": _orders(book.asks),
        "indicative_price": _price(auction.price if auction else None),
        "indicative_qty": auction.qty if auction else 0,
        "static_price": None if book.is_provider_led else _price(prices.static),
        "dynamic_price": None if book.is_provider_led else _price(prices.dynamic),
        "reference_price": _price(prices.reference),
        "official_price": _price(prices.official),
        "valuation_price": _price(prices.valuation),
        "presence": _presence(book, now_us),
    }
