"""Runs a scenario through the real engine and rulebook data."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

import msgspec

from portal.rulebook.calendars import ROME, from_microseconds, local_date, to_microseconds
from portal.rulebook.markets import all_markets
from trading.engine.book import Book
from trading.engine.commands import CancelOrder, Command, ListInstrument, ModifyOrder, NewOrder, SetMember, Tick
from trading.engine.engine import Engine
from trading.engine.events import Event, Rejected
from trading.engine.ladder import Ladder
from trading.engine.prices import format_price
from trading.refusals import violation
from trading.scenarios.lines import (
    CancelLine,
    ClockLine,
    InstrumentLine,
    Line,
    MalformedLine,
    ModifyLine,
    OrderLine,
    ResetLine,
    ShowLine,
    parse_line,
)
from trading.timetable import due_commands
from trading.units import to_basis_points, to_units

Output = dict[str, Any]
LAST_YEAR = 2099
BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class Scenario:
    """A venue in memory, where every member that is named is admitted."""

    def __init__(self) -> None:
        self.engine = Engine()
        # Who entered each order, and in which symbol.
        self.entered: dict[str, tuple[str, str]] = {}

    def play(self, line: Line) -> list[Output]:
        if isinstance(line, ResetLine):
            self.engine, self.entered = Engine(), {}
            return [{"event": "reset"}]
        if isinstance(line, ClockLine):
            return [_output(event) for event in self._move_clock(line)]
        if not self.engine.now_us:
            raise MalformedLine("no time is set yet: start with a `clock` line")
        if isinstance(line, ShowLine):
            if line.symbol not in self.engine.books:
                raise MalformedLine(f"no `instrument` line has the symbol {line.symbol!r}")
            return [_state(self.engine.books[line.symbol])]
        if isinstance(line, InstrumentLine):
            return [_output(event) for event in self.engine.apply(self._listing(line))]
        return self._send(line)

    def _move_clock(self, line: ClockLine) -> list[Event]:
        markets = all_markets().values()
        first_day = min(market.since for market in markets)
        if line.at.date() < first_day or line.at.year > LAST_YEAR:
            raise MalformedLine(f"the rulebooks apply from {first_day} to the end of {LAST_YEAR}")
        at_us = to_microseconds(line.at if line.at.tzinfo else line.at.replace(tzinfo=ROME))
        if at_us < self.engine.now_us:
            now = from_microseconds(self.engine.now_us).astimezone(ROME)
            raise MalformedLine(f"the clock only moves forward, and it is already {now:%Y-%m-%dT%H:%M:%S}")
        events = [event for due in due_commands(self.engine, markets, at_us) for event in self.engine.run(*due)]
        return events + self.engine.run(at_us, Tick())

    def _listing(self, line: InstrumentLine) -> ListInstrument:
        today = local_date(from_microseconds(self.engine.now_us))
        _one_of("market", line.market, self.engine.sessions)
        market = all_markets()[line.market]
        _one_of("class", line.instrument_class, market.classes)
        _one_of("currency", line.currency or market.currency, [market.currency])
        tick_band = line.tick_band or market.parameter("default_tick_band", on=today).value
        _one_of("tick_band", tick_band, market.tick_bands(on=today))
        limit = line.limits.order
        return ListInstrument(
            symbol=line.symbol,
            market=line.market,
            instrument_class=line.instrument_class,
            reference_price=_positive("reference_price", line.reference_price, to_units),
            lot=line.lot,
            tick_band=tick_band,
            ems=line.ems or 0,
            tick=None if line.tick is None else _positive("tick", line.tick, to_units),
            order_limit_bp=None if limit is None else _positive("limits.order", limit, to_basis_points),
        )

    def _send(self, line: OrderLine | ModifyLine | CancelLine) -> list[Output]:
        is_entry = isinstance(line, OrderLine)
        member, symbol = (line.member, line.symbol) if isinstance(line, OrderLine) else self._entry_of(line.id)
        book = self.engine.books.get(symbol)
        if is_entry and book is not None and member not in book.session.members:
            self.engine.apply(SetMember(book.session.market, member, [""]))
        try:
            command = _command(line, member, "" if book is None else book.session.market)
        except ValueError as error:
            # No tick is that fine, so the price breaks the tick rule without reaching the engine.
            if book is None:
                raise MalformedLine(f"`price`: {error}") from error
            return [{"event": "reject", "id": line.id, "rule": book.article("tick"), "reason": f"Price {error}."}]
        events = self.engine.apply(command)
        if is_entry and not isinstance(events[0], Rejected):
            self.entered[line.id] = (member, symbol)
        return [_output(event) for event in events]

    def _entry_of(self, id: str) -> tuple[str, str]:
        return self.entered.get(id, ("", ""))


def run_scenario(lines: Iterable[bytes]) -> Iterator[Output]:
    """Each line's events in turn. A `MalformedLine` names the line that stopped the run."""
    scenario = Scenario()
    for number, raw in enumerate(lines, 1):
        if text := raw.removeprefix(BYTE_ORDER_MARK).strip():
            try:
                yield from scenario.play(parse_line(text))
            except MalformedLine as error:
                raise MalformedLine(f"line {number}: {error}") from error


def _command(line: OrderLine | ModifyLine | CancelLine, member: str, market: str) -> Command:
    if isinstance(line, CancelLine):
        return CancelOrder(line.id, member, market)
    price = None if line.price is None else to_units(line.price)
    if isinstance(line, OrderLine):
        return NewOrder(line.id, line.id, member, line.symbol, line.side, line.type, line.qty, price, line.validity)
    if line.qty is None and price is None:
        raise MalformedLine("a `modify` line needs `qty`, `price` or both")
    return ModifyOrder(line.id, member, market, line.qty, price)


def _one_of(field: str, value: str, allowed: Iterable[str]) -> None:
    if value not in allowed:
        raise MalformedLine(f"`{field}` is {value!r}, and must be one of: {', '.join(allowed)}")


def _positive(field: str, number: Decimal, convert: Callable[[Decimal], int]) -> int:
    if number <= 0:
        raise MalformedLine(f"`{field}` must be above zero")
    try:
        return convert(number)
    except ValueError as error:
        raise MalformedLine(f"`{field}`: {error}") from error


def _price(units: int | None) -> str | None:
    return None if units is None else format_price(units)


def _output(event: Event) -> Output:
    if isinstance(event, Rejected):
        return {"event": "reject", "id": event.id, "rule": event.rule, "reason": violation(event).reason}
    fields: Output = msgspec.to_builtins(event)
    return {name: _price(value) if name.endswith(("price", "value")) else value for name, value in fields.items()}


def _orders(ladder: Ladder) -> list[tuple[str, str, int]]:
    return [(order.id, format_price(order.price), order.qty) for order in ladder.orders()]


def _state(book: Book) -> Output:
    return {
        "event": "state",
        "symbol": book.symbol,
        "phase": book.phase,
        "bids": _orders(book.bids),
        "asks": _orders(book.asks),
        "indicative_price": None,
        "indicative_qty": 0,
        "static_price": _price(book.prices.static),
        "dynamic_price": _price(book.prices.dynamic),
        "reference_price": _price(book.prices.reference),
        "official_price": _price(book.prices.official),
        "valuation_price": None,
        "presence": {},
    }
