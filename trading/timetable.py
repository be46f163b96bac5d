"""The commands that the passing of time owes the engine."""

from collections.abc import Callable, Collection, Iterator
from datetime import date

from portal.rulebook.calendars import ONE_DAY, from_microseconds, local_date, local_moment, to_microseconds
from portal.rulebook.markets import Market
from trading.day_rules import day_rules
from trading.engine.commands import Command, StartDay, Tick
from trading.engine.engine import Engine


def due_commands(
    engine: Engine, markets: Collection[Market], until_us: int, new_seed: Callable[[], str]
) -> Iterator[tuple[int, Command]]:
    """Each market's new days and each timer up to a moment, oldest first, each with its own time.

    The caller runs each command before it asks for the next. After a stop, this catches up in order.
    """
    today = local_date(from_microseconds(until_us))
    while True:
        days = [(day, market) for market in markets if (day := _next_day(engine, market, today)) <= today]
        timer_us = engine.next_timer_us()
        if days:
            day, market = min(days, key=lambda pair: pair[0])
            midnight_us = to_microseconds(local_moment(day))
            if timer_us is None or midnight_us <= timer_us:
                start = StartDay(market.code, day.isoformat(), day_rules(market, day), new_seed())
                yield max(midnight_us, engine.now_us), start
                continue
        if timer_us is None or timer_us > until_us:
            return
        yield max(timer_us, engine.now_us), Tick()


def _next_day(engine: Engine, market: Market, today: date) -> date:
    session = engine.sessions.get(market.code)
    return max(today, market.since) if session is None else date.fromisoformat(session.day) + ONE_DAY
