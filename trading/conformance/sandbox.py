"""A venue for one firm's test: the real engine and the market's rules, with no journal, table or feed behind it."""

from collections.abc import Collection, Sequence, Set
from datetime import date
from typing import Any

import msgspec
from msgspec.structs import replace

from membership.codes.models import ORIGIN_FIELDS
from portal import clock
from portal.rulebook.markets import Market, get_market
from trading.conformance import counterparty
from trading.conformance.instruments import COUNTERPARTY, Script
from trading.day_rules import day_rules
from trading.engine import commands as c
from trading.engine import snapshot
from trading.engine.engine import Engine
from trading.engine.events import Traded
from trading.engine.rules import CLOSED, CONTINUOUS, DayRules, PhaseStart
from trading.engine.state import SavedEngine
from trading.feed.messages import TAPE_LENGTH, tape_line
from trading.fix.flow.venue import Cursors, Listing, Routed, Venue
from trading.fix.models import FixSession
from trading.orders.numbers import numbered
from trading.orders.sending import DEALER
from trading.sequencer.journal import Record
from trading.units import to_decimal

# An applicant has no access code yet, and a member's own stays out of the test.
ACCESS_CODE = "TEST"
NEVER_US = 4 * 10**15


class Saved(msgspec.Struct):
    engine: SavedEngine
    seq: int
    unread: list[Record]
    tapes: dict[str, list[dict[str, Any]]]


def endless_day(market: Market, day: date) -> DayRules:
    rules = day_rules(market, day)
    hours = replace(rules.segments[""], schedule=[PhaseStart(0, CONTINUOUS), PhaseStart(NEVER_US, CLOSED)])
    return replace(rules, segments={"": hours}, ends_us=None)


class Sandbox(Venue):
    def __init__(self, session: FixSession, data: bytes) -> None:
        self.session, self.member = session, str(session.firm_id)
        self.script = Script(get_market(session.market))
        self.securities = {each.isin: each for each in self.script.securities}
        saved = msgspec.json.decode(data, type=Saved) if data else None
        self.engine = snapshot.restore(saved.engine) if saved else Engine()
        self.seq, self.unread = (saved.seq, saved.unread) if saved else (0, [])
        # By book: its last trades, newest first, and all those since the logon.
        self.tapes = saved.tapes if saved else {isin: [] for isin in self.securities}
        self.new_trades: dict[str, list[dict[str, Any]]] = {isin: [] for isin in self.securities}
        self.keep_time()

    def dump(self) -> bytes:
        return msgspec.json.encode(Saved(snapshot.read(snapshot.dump(self.engine)), self.seq, self.unread, self.tapes))

    def run(self, command: c.Command) -> Record:
        self.seq += 1
        command = numbered(command, self.seq) if isinstance(command, c.Entry) else command
        at_us = max(self.now_us(), self.engine.now_us)
        record = Record(self.seq, at_us, None, command, self.engine.run(at_us, command))
        self.unread.append(record)
        for trade in (each for each in record.events if isinstance(each, Traded)):
            line = tape_line(trade.number, to_decimal(trade.price), trade.qty, trade.kind, trade.aggressor, record.at)
            self.tapes[trade.symbol] = [line, *self.tapes[trade.symbol]][:TAPE_LENGTH]
            self.new_trades[trade.symbol].append(line)
        return record

    def keep_time(self) -> None:
        """A day starts at midnight, and a day without trading belongs to the next one with."""
        market = self.script.market
        day, current = market.calendar.on_or_after(clock.today()), self.engine.sessions.get(market.code)
        if current is None or current.day < day.isoformat():
            self.run(c.StartDay(market.code, day.isoformat(), endless_day(market, day)))
            if current is None:
                for member in (self.member, COUNTERPARTY):
                    self.run(c.SetMember(market.code, member, [ACCESS_CODE]))
                for listing in self.script.listings(self.member, day):
                    self.run(listing)
            self._play(counterparty.quotes(self.engine, self.script))
        elif (due_us := self.engine.next_timer_us()) is not None and due_us <= self.now_us():
            self.run(c.Tick())

    def _play(self, moves: counterparty.Moves) -> None:
        origin = c.Origin(ACCESS_CODE, investor=c.PROFESSIONAL)
        for move in moves:
            is_entry = isinstance(move, c.NewOrder | c.NewQuote)
            self.run(replace(move, reference=f"script:{self.seq}", origin=origin) if is_entry else move)

    def act_while_away(self) -> bool:
        before = self.engine.floor.trade_count
        self._play(counterparty.while_away(self.engine, self.script))
        return self.engine.floor.trade_count > before

    def _take_short_codes(self, origin: c.Origin) -> None:
        """Whatever codes an order gives count as registered, and its algorithms as certified."""
        deciders = [code for code in (origin.investment_code, origin.execution_code) if code is not None]
        clients = [] if origin.client_code is None else [origin.client_code]
        if deciders or clients:
            kind = c.ALGORITHM if origin.algorithmic else c.PERSON
            self.engine.apply(c.SetShortCodes(self.member, {c.CLIENT: clients, kind: deciders}))
            member = self.engine.sessions[self.session.market].members[self.member]
            self.engine.apply(replace(member, algorithms=tuple(sorted({*member.algorithms, *deciders}))))

    def listings(self, isins: Collection[str], symbols: Collection[str]) -> list[Listing]:
        return [
            Listing(isin, each.symbol, each.market, each.currency, provider=self.engine.books[isin].terms.provider)
            for isin, each in self.securities.items()
            if isin in isins or each.symbol in symbols
        ]

    def origin(self, listing: Listing, given: dict[str, Any], *, is_quote: bool = False) -> c.Origin:
        defaults = {name: getattr(self.session, name) for name in ORIGIN_FIELDS}
        stated: dict[str, Any] = defaults | (DEALER if is_quote else {}) | given
        return c.Origin(ACCESS_CODE, **stated)

    def send(self, commands: Sequence[Routed]) -> None:
        for command, _partition in commands:
            if isinstance(command, c.Entry):
                self._take_short_codes(command.origin)
            self._play(counterparty.answer(self.engine, self.script, self.run(command).command))

    def records(self, cursors: Cursors) -> list[Record]:
        self.unread = [each for each in self.unread if each.seq > cursors.get(0, 0)]
        return list(self.unread)

    def has_news(self, cursors: Cursors, topics: Set[str], orders: Set[str]) -> bool:
        return self.seq > cursors.get(0, 0)
