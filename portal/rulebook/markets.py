"""Each market's rules, read from its file in `data/`."""

import tomllib
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from portal.rulebook.calendars import Calendar, local_moment
from portal.rulebook.time_limits import TimeLimit

DATA = Path(__file__).parent / "data"


class Parameter(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A value with the article that sets it and the first day it applies."""

    rule: str
    value: Any
    since: date = msgspec.field(default=date.min, name="from")
    source: str = ""
    placeholder: bool = False


class InstrumentClass(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    # 100 where the price is a percentage of the nominal value.
    quoted_per: int = 1
    # A name that matches suggests this class when a list gives none.
    name_pattern: str = ""


class _MarketFile(msgspec.Struct, forbid_unknown_fields=True):
    code: str
    name: str
    mic: str
    currency: str
    calendar: str
    classes: dict[str, InstrumentClass]
    articles: dict[str, str]
    suspension_grounds: dict[str, str]
    parameters: dict[str, list[Parameter]]
    since: date = msgspec.field(name="from")
    aliases: list[str] = []


@dataclass(frozen=True, eq=False)
class Market:
    code: str
    name: str
    mic: str
    currency: str
    calendar: Calendar
    since: date
    aliases: list[str]
    classes: dict[str, InstrumentClass]
    articles: dict[str, str]
    suspension_grounds: dict[str, str]
    parameters: dict[str, list[Parameter]]

    def parameter(self, name: str, *, on: date, instrument_class: str = "") -> Parameter:
        """The value in force on a day: the class's own if it has one by then, else the market's."""
        for key in (f"{name}.{instrument_class}", name):
            for version in reversed(self.parameters.get(key, [])):
                if version.since <= on:
                    return version
        raise LookupError(f"{self.name} has no parameter {name!r} in force on {on}.")

    def time_limit(self, name: str, *, on: date) -> TimeLimit:
        parameter = self.parameter(name, on=on)
        return TimeLimit(parameter.rule, self.calendar, **parameter.value)

    def phases(self, day: date) -> list[tuple[datetime, str]]:
        """When each phase of a day starts. Empty on a day the market is closed."""
        if not self.calendar.is_open(day):
            return []
        return [(local_moment(day, step["at"]), step["phase"]) for step in self.parameter("schedule", on=day).value]

    def settlement_date(self, trade_date: date, instrument_class: str) -> date:
        days = self.parameter("settlement_days", on=trade_date, instrument_class=instrument_class).value
        return self.calendar.add(trade_date, days)

    def tick_bands(self, *, on: date) -> list[str]:
        return [column for column in self.parameter("ticks", on=on).value[0] if column != "from"]


def load_market(path: Path) -> Market:
    try:
        file = msgspec.convert(tomllib.loads(path.read_text(encoding="utf-8")), _MarketFile)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise ValueError(f"{path.name} is not a valid market file: {error}") from error
    parameters = {
        name: sorted(
            (msgspec.structs.replace(version, since=max(version.since, file.since)) for version in versions),
            key=lambda version: version.since,
        )
        for name, versions in file.parameters.items()
    }
    fields: dict[str, Any] = msgspec.structs.asdict(file)
    fields.update(calendar=Calendar(file.calendar), parameters=parameters)
    return Market(**fields)


@cache
def all_markets() -> dict[str, Market]:
    return {market.code: market for market in map(load_market, sorted(DATA.glob("*.toml")))}


def get_market(code: str) -> Market:
    return all_markets()[code]


def market_choices() -> list[tuple[str, str]]:
    return [(market.code, market.name) for market in all_markets().values()]
