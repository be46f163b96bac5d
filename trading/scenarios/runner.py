"""Runs a scenario through the real engine and rulebook data."""

from collections.abc import Iterable, Iterator
from datetime import date

from portal.rulebook.calendars import ROME, from_microseconds, local_date, to_microseconds
from portal.rulebook.markets import all_markets
from trading.engine.book import Book
from trading.engine.commands import ChangeTerms, Command, ResumeInstrument, SuspendInstrument, Tick
from trading.engine.engine import Engine
from trading.engine.events import Event
from trading.scenarios.lines import (
    ClockLine,
    InstrumentLine,
    Line,
    MalformedLine,
    MemberLine,
    ObligationLine,
    ParameterLine,
    ResetLine,
    SentLine,
    ShowLine,
    StatusLine,
    TermsLine,
    one_of,
    parse_line,
)
from trading.scenarios.listings import changed_terms, listing_for, with_obligation
from trading.scenarios.members import Members, TooFine
from trading.scenarios.output import Output, event_output, is_shown, local_time, rejection, state_output
from trading.scenarios.parameters import with_parameter
from trading.timetable import due_commands

LAST_YEAR = 2099
BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class Scenario:
    """A venue in memory. Without a seed, nothing in it is random."""

    def __init__(self, seed: int | None = None) -> None:
        self.seed = "" if seed is None else str(seed)
        self._reset()

    def _reset(self) -> None:
        self.engine = Engine()
        self.members = Members(self.engine)
        self.markets = dict(all_markets())

    @property
    def today(self) -> date:
        return local_date(from_microseconds(self.engine.now_us))

    def play(self, line: Line) -> list[Output]:
        if isinstance(line, ResetLine):
            self._reset()
            return [{"event": "reset"}]
        if isinstance(line, ClockLine):
            return self._move_clock(line)
        if isinstance(line, ParameterLine):
            one_of("market", line.market, self.markets)
            self.markets[line.market] = with_parameter(self.markets[line.market], line)
            return []
        if not self.engine.now_us:
            raise MalformedLine("no time is set yet: start with a `clock` line")
        if isinstance(line, ShowLine):
            return [state_output(self._book(line.symbol), self.engine.now_us)]
        if isinstance(line, MemberLine):
            self.members.configure(line)
            return []
        if isinstance(line, TermsLine | StatusLine | ObligationLine):
            return self._outputs(self.engine.apply(self._decision(line)))
        return self._send(line)

    def _outputs(self, events: list[Event]) -> list[Output]:
        return [event_output(event, self.engine.now_us) for event in events if is_shown(event)]

    def _book(self, symbol: str) -> Book:
        if symbol not in self.engine.books:
            raise MalformedLine(f"no `instrument` line has the symbol {symbol!r}")
        return self.engine.books[symbol]

    def _move_clock(self, line: ClockLine) -> list[Output]:
        markets = self.markets.values()
        first_day = min(market.since for market in markets)
        if line.at.date() < first_day or line.at.year > LAST_YEAR:
            raise MalformedLine(f"the rulebooks apply from {first_day} to the end of {LAST_YEAR}")
        at_us = to_microseconds(line.at if line.at.tzinfo else line.at.replace(tzinfo=ROME))
        if at_us < self.engine.now_us:
            raise MalformedLine(f"the clock only moves forward, and it is already {local_time(self.engine.now_us)}")
        outputs = []
        for due in due_commands(self.engine, markets, at_us, lambda: self.seed):
            outputs += self._outputs(self.engine.run(*due))
        return outputs + self._outputs(self.engine.run(at_us, Tick()))

    def _decision(self, line: TermsLine | StatusLine | ObligationLine) -> Command:
        if isinstance(line, InstrumentLine):
            one_of("market", line.market, self.engine.sessions)
            return listing_for(line, self.markets[line.market], self.today)
        book = self._book(line.symbol)
        if isinstance(line, StatusLine):
            return SuspendInstrument(line.symbol) if line.suspended else ResumeInstrument(line.symbol)
        market = self.markets[book.session.market]
        if isinstance(line, ObligationLine):
            return ChangeTerms(line.symbol, with_obligation(book.terms, line, market, self.today))
        return ChangeTerms(line.symbol, changed_terms(book.terms, line, market, self.today))

    def _send(self, line: SentLine) -> list[Output]:
        try:
            return self._outputs(self.members.send(line))
        except TooFine as error:
            book = self.engine.books.get(self.members.symbol_of(line))
            rule = book.article("tick") if book else self.engine.refuse("", line.id, "price_range", {}).rule
            return [rejection(line.id, rule, f"Price {error}.")]


def run_scenario(lines: Iterable[bytes], seed: int | None = None) -> Iterator[Output]:
    """Each line's events in turn. A `MalformedLine` names the line that stopped the run."""
    scenario = Scenario(seed)
    for number, raw in enumerate(lines, 1):
        if text := raw.removeprefix(BYTE_ORDER_MARK).strip():
            try:
                yield from scenario.play(parse_line(text))
            except MalformedLine as error:
                raise MalformedLine(f"line {number}: {error}") from error
