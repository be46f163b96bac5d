"""Each market's rules, read from its file in `data/`."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from portal.rulebook.calendars import Calendar, local_moment
from portal.rulebook.currencies import all_currencies
from portal.rulebook.time_limits import TimeLimit

DATA = Path(__file__).parent / "data"
# The columns of a tick table that are not bands.
TICK_COLUMNS = ("from", "up_to_years", "tick")
MOST_SETTLEMENT_DAYS = 10
LIMIT_KEYS = {"months", "days", "trading_days", "skips_august", "binds_firm"}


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
    # So does a CFI code that matches.
    cfi_pattern: str = ""
    # The segment that each of its instruments is in.
    segment: str = ""


class _MarketFile(msgspec.Struct, forbid_unknown_fields=True):
    code: str
    name: str
    mic: str
    currency: str
    calendar: str
    classes: dict[str, InstrumentClass]
    articles: dict[str, str]
    parameters: dict[str, list[Parameter]]
    since: date = msgspec.field(name="from")
    settlement_calendar: str = ""
    suspension_grounds: dict[str, str] = {}
    segments: list[str] = []
    aliases: list[str] = []
    # The market whose articles, grounds and parameters apply where this file gives none.
    inherits: str = ""


@dataclass(frozen=True, eq=False)
class Market:
    code: str
    name: str
    mic: str
    currency: str
    calendar: Calendar
    settlement_calendar: Calendar
    since: date
    aliases: list[str]
    segments: list[str]
    classes: dict[str, InstrumentClass]
    articles: dict[str, str]
    suspension_grounds: dict[str, str]
    parameters: dict[str, list[Parameter]]

    def find(self, name: str, *, on: date, variant: str = "") -> Parameter | None:
        """The version in force on a day: that of a class or a segment if it has its own by then, else the market's."""
        for key in (f"{name}.{variant}", name):
            for version in reversed(self.parameters.get(key, [])):
                if version.since <= on:
                    return version
        return None

    def with_version(self, key: str, version: Parameter) -> "Market":
        """Of two versions from the same day, the one given later applies."""
        versions = sorted([*self.parameters.get(key, []), version], key=lambda each: each.since)
        return replace(self, parameters=self.parameters | {key: versions})

    def parameter(self, name: str, *, on: date, variant: str = "") -> Parameter:
        found = self.find(name, on=on, variant=variant)
        if found is None:
            raise LookupError(f"{self.name} has no parameter {name!r} in force on {on}.")
        return found

    def option(self, name: str, *, on: date, variant: str = "") -> Any:
        """The value of a parameter that a market may lack, or turn off with `false`. None in both cases."""
        found = self.find(name, on=on, variant=variant)
        return None if found is None or found.value is False else found.value

    def time_limit(self, name: str, *, on: date) -> TimeLimit:
        parameter = self.parameter(name, on=on)
        return TimeLimit(parameter.rule, self.calendar, **parameter.value)

    def time_limit_names(self) -> list[str]:
        values = {name: versions[-1].value for name, versions in self.parameters.items()}
        return [
            name for name, value in values.items() if isinstance(value, dict) and value and set(value) <= LIMIT_KEYS
        ]

    def phases(self, day: date, segment: str = "") -> list[tuple[datetime, str]]:
        """When each phase of a day starts. Empty on a day the market is closed."""
        if not self.calendar.is_open(day):
            return []
        steps = self.parameter("schedule", on=day, variant=segment).value
        return [(local_moment(day, time.fromisoformat(str(step["at"]))), step["phase"]) for step in steps]

    def extended_hours(self, *, on: date) -> tuple[list[str], list[str]]:
        """The times, such as "20:30", at which an instrument may open and close. Both are empty unless they are on."""
        hours = self.option("extended_hours", on=on)
        if not hours or not hours["enabled"]:
            return [], []
        return [str(at)[:5] for at in hours["starts"]], [str(at)[:5] for at in hours["ends"]]

    def is_provider_led(self, *, on: date) -> bool:
        return self.option("auctions", on=on) is None

    def order_types(self, *, on: date, segment: str = "") -> list[str]:
        """Those of any phase."""
        rows = self.parameter("order_types", on=on, variant=segment).value
        return list(dict.fromkeys(name for row in rows for name in row["types"]))

    def calendar_for(self, currency: str) -> Calendar:
        """That on which settlement and fails are counted. A market that counts trading days does so in any currency."""
        own = self.settlement_calendar.codes
        return self.calendar if own == self.calendar.codes else Calendar(*own, all_currencies()[currency].calendar)

    def settlement_date(self, trade_date: date, instrument_class: str, currency: str = "", days: int = 0) -> date:
        """`days` are an instrument's own, where its Notice gives them (5012)."""
        days = days or self.parameter("settlement_days", on=trade_date, variant=instrument_class).value
        return self.calendar_for(currency or self.currency).add(trade_date, days)

    def tick_bands(self, *, on: date) -> list[str]:
        """Empty where one table serves every instrument."""
        return [column for column in self.parameter("ticks", on=on).value[0] if column not in TICK_COLUMNS]

    def limit_categories(self, *, on: date) -> list[str]:
        return [row["category"] for row in self.parameter("price_limits", on=on).value if "category" in row]

    def restrictions(self, *, on: date) -> dict[str, Parameter]:
        """Each segment or ground for which instruments are open only to professional investors."""
        names = [key.partition(".")[2] for key in self.parameters if key.startswith("professional_only.")]
        return {name: found for name in names if (found := self.find("professional_only", on=on, variant=name))}

    def needs_maturity(self, *, on: date) -> bool:
        """Whether ticks or limits follow an instrument's residual life."""
        return any("up_to_years" in self.parameter(name, on=on).value[0] for name in ("ticks", "price_limits"))


def _read(path: Path) -> _MarketFile:
    try:
        return msgspec.convert(tomllib.loads(path.read_text(encoding="utf-8")), _MarketFile)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        raise ValueError(f"{path.name} is not a valid market file: {error}") from error


def _with_inherited(file: _MarketFile, others: dict[str, _MarketFile]) -> _MarketFile:
    """A parameter that a file gives replaces the inherited one for every class and segment."""
    if not file.inherits:
        return file
    others = {code: other for code, other in others.items() if code != file.code}
    if file.inherits not in others:
        raise ValueError(f"{file.name} inherits from {file.inherits}, which is unknown or inherits from it.")
    parent = _with_inherited(others[file.inherits], others)
    return msgspec.structs.replace(
        file,
        articles=parent.articles | file.articles,
        suspension_grounds=parent.suspension_grounds | file.suspension_grounds,
        parameters={key: each for key, each in parent.parameters.items() if key.split(".")[0] not in file.parameters}
        | file.parameters,
    )


def _market(file: _MarketFile) -> Market:
    parameters = {
        name: sorted(
            (msgspec.structs.replace(version, since=max(version.since, file.since)) for version in versions),
            key=lambda version: version.since,
        )
        for name, versions in file.parameters.items()
    }
    fields: dict[str, Any] = msgspec.structs.asdict(file)
    del fields["inherits"]
    settles_on = Calendar(file.settlement_calendar or file.calendar)
    fields.update(calendar=Calendar(file.calendar), settlement_calendar=settles_on, parameters=parameters)
    return Market(**fields)


def load_markets(paths: Iterable[Path]) -> dict[str, Market]:
    files = {file.code: file for file in map(_read, paths)}
    return {code: _market(_with_inherited(file, files)) for code, file in files.items()}


@cache
def _filed_markets() -> dict[str, Market]:
    return load_markets(sorted(DATA.glob("*.toml")))


_amended: dict[str, Market] = {}


def amend_markets(changes: Iterable[tuple[str, str, Parameter]]) -> None:
    """From now on, each market is its file with these versions of its parameters. They replace any given before."""
    global _amended
    markets = dict(_filed_markets())
    for code, key, version in changes:
        if code in markets:
            markets[code] = markets[code].with_version(key, version)
    _amended = markets


def all_markets() -> dict[str, Market]:
    return _amended or _filed_markets()


def get_market(code: str) -> Market:
    return all_markets()[code]


def market_choices() -> list[tuple[str, str]]:
    return [(market.code, market.name) for market in all_markets().values()]
