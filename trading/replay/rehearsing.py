"""Gives a day's commands to a separate engine with other rules, and compares what follows with the journal."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from portal import clock
from portal.accounts.access import require_role
from portal.accounts.models import User
from portal.audit.actions import record
from portal.jobs import run_after_commit
from portal.language.phrases import phrase, worded
from portal.parameters.changing import checked
from portal.parameters.figures import plain
from portal.rulebook.calendars import ONE_DAY, local_moment, to_microseconds
from portal.rulebook.markets import Market, Parameter, get_market
from portal.web.actions import refusal_text
from trading.control.queries import CONTROLLERS
from trading.day_rules import day_rules
from trading.engine.commands import (
    AdoptBook,
    Command,
    ContractCommand,
    DelistInstrument,
    ListInstrument,
    StartDay,
    Tick,
)
from trading.engine.engine import Engine
from trading.engine.events import Event, PhaseChanged, PricesSet, Rejected, Traded
from trading.engine.rules import RESERVATION, VOLATILITY_AUCTION
from trading.partitions.queries import running
from trading.replay.models import Rehearsal
from trading.replay.source import records, starting_point
from trading.sequencer import journal
from trading.sequencer.journal import JournalError
from trading.sequencer.models import JournalDay

HALTS = (VOLATILITY_AUCTION, RESERVATION)


class Tally(msgspec.Struct):
    """One book's day. Prices and cash are in the engine's units."""

    trades: int = 0
    volume: int = 0
    turnover: int = 0
    refusals: int = 0
    reference_price: int | None = None
    halts_us: list[int] = []


class Comparison(msgspec.Struct):
    """By ISIN."""

    actual: dict[str, Tally]
    rehearsed: dict[str, Tally]


def value_on(market: Market, key: str, day: date) -> Parameter:
    name, _dot, variant = key.partition(".")
    return market.parameter(name, on=day, variant=variant)


def with_values(market: Market, values: Mapping[str, Any], day: date) -> Market:
    for key, value in values.items():
        market = market.with_version(key, Parameter(value_on(market, key, day).rule, value, day))
    return market


def check_day(market: Market, day: date) -> None:
    if not (market.calendar.is_open(day) and day <= clock.today() and JournalDay.objects.filter(day__lte=day).exists()):
        raise ValidationError({"day": phrase("The journal holds no trading on this market that day.")})


@transaction.atomic
def ask_for_rehearsal(market: Market, *, day: date, values: dict[str, Any], actor: User) -> Rehearsal:
    require_role(actor, *CONTROLLERS)
    check_day(market, day)
    checked(with_values(market, values, day))
    before = {key: plain(value_on(market, key, day).value) for key in values}
    rehearsal = Rehearsal.objects.create(market=market.code, day=day, before=before, values=values, asked_by=actor)
    record("rehearsal.asked", rehearsal, actor=actor, values=values)
    run_after_commit("rehearse")
    return rehearsal


class _Count:
    def __init__(self, symbols: set[str]) -> None:
        self.symbols = symbols
        self.tallies: dict[str, Tally] = defaultdict(Tally)

    def add(self, at_us: int, command: Command, events: list[Event]) -> None:
        for event in events:
            symbol = getattr(command if isinstance(event, Rejected) else event, "symbol", "")
            if symbol not in self.symbols:
                continue
            if isinstance(event, Traded):
                tally = self.tallies[symbol]
                tally.trades, tally.volume, tally.turnover = (
                    tally.trades + 1,
                    tally.volume + event.qty,
                    tally.turnover + event.value,
                )
            elif isinstance(event, Rejected):
                self.tallies[symbol].refusals += 1
            elif isinstance(event, PhaseChanged) and event.phase in HALTS:
                self.tallies[symbol].halts_us.append(at_us)
            elif isinstance(event, PricesSet):
                self.tallies[symbol].reference_price = event.reference_price


def _run_until(engine: Engine, until_us: int, count: _Count) -> None:
    """Timer by timer, so that each halt has its own time."""
    while (due_us := engine.next_timer_us()) is not None and due_us <= until_us:
        count.add(due_us, Tick(), engine.run(due_us, Tick()))


def compare(market: Market, day: date) -> Comparison:
    """Members send what they sent that day, though they might have acted otherwise. Random ends keep their seed."""
    actual: dict[str, Tally] = {}
    rehearsed: dict[str, Tally] = {}
    for partition in running():
        for whole, part in zip((actual, rehearsed), _compare_in(partition, market, day), strict=True):
            whole |= part.tallies
    return Comparison(actual, rehearsed)


def _compare_in(partition: int, market: Market, day: date) -> tuple[_Count, _Count]:
    engine, start = starting_point(partition, Q(day__lt=day), lambda listing: listing.market == market.code)
    symbols, has_started, end = set(engine.books), False, local_moment(day + ONE_DAY)
    actual, rehearsed = _Count(symbols), _Count(symbols)
    for each in records(start, journal.seq_at(partition, end), Q(at__lt=end)):
        command = each.command
        is_resend = any(isinstance(event, Rejected) and event.code == "id_in_use" for event in each.events)
        is_foreign = isinstance(command, ListInstrument | AdoptBook) and command.market != market.code
        if is_foreign and isinstance(command, ListInstrument) and command.symbol in engine.books:
            command = DelistInstrument(command.symbol)
        elif is_resend or is_foreign or (has_started and isinstance(command, ContractCommand)):
            continue
        elif isinstance(command, ListInstrument | AdoptBook):
            symbols.add(command.symbol)
        elif isinstance(command, StartDay) and (command.market, command.day) == (market.code, day.isoformat()):
            command, has_started = msgspec.structs.replace(command, rules=day_rules(market, day)), True
        if has_started:
            _run_until(engine, each.at_us, rehearsed)
            actual.add(each.at_us, each.command, each.events)
        events = engine.run(each.at_us, command)
        rehearsed.add(each.at_us, command, events if has_started else [])
    _run_until(engine, to_microseconds(min(end, clock.now())), rehearsed)
    return actual, rehearsed


def rehearse_waiting() -> None:
    waiting = Rehearsal.objects.filter(state=Rehearsal.State.WAITING).order_by("pk")
    for pk in waiting.values_list("pk", flat=True):
        with transaction.atomic():
            if rehearsal := waiting.select_for_update(skip_locked=True).filter(pk=pk).first():
                _rehearse(rehearsal)


def _rehearse(rehearsal: Rehearsal) -> None:
    try:
        market = with_values(get_market(rehearsal.market), rehearsal.values, rehearsal.day)
        rehearsal.result, rehearsal.state = msgspec.to_builtins(compare(market, rehearsal.day)), Rehearsal.State.DONE
    except (ValidationError, ValueError, LookupError, JournalError) as error:
        rehearsal.problem, rehearsal.state = worded(refusal_text, error), Rehearsal.State.FAILED
    rehearsal.save()
