"""Tries another value of a rulebook parameter in a scenario."""

from dataclasses import replace

import msgspec

from portal.rulebook.markets import Market
from trading.day_rules import check_market
from trading.scenarios.lines import MalformedLine, ParameterLine, one_of


def with_parameter(market: Market, line: ParameterLine) -> Market:
    """The value replaces every dated version. One that is a table needs only the entries that change."""
    name, _dot, variant = line.name.partition(".")
    one_of("name", name, [key for key in market.parameters if "." not in key])
    if variant and line.name not in market.parameters:
        one_of("name", line.name, [f"{name}.{each}" for each in (*market.classes, *market.segments)])
    old = market.parameters.get(line.name, market.parameters[name])[-1]
    value = old.value | line.value if isinstance(old.value, dict) and isinstance(line.value, dict) else line.value
    new = msgspec.structs.replace(old, value=value, since=market.since)
    changed = replace(market, parameters=market.parameters | {line.name: [new]})
    try:
        check_market(changed)
    except ValueError as error:
        raise MalformedLine(f"`value` does not fit `{line.name}`: {error}") from error
    return changed
