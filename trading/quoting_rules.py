"""Turns a market's quoting schemes into the rules that the engine is given for one day."""

from datetime import date
from decimal import Decimal
from typing import Any

from portal.rulebook.markets import Market
from trading.engine.rules import CONTINUOUS, OBSERVED, QuotingLimits, QuotingScheme, StressRules
from trading.units import MINUTE_US, to_basis_points

# The role whose limits tell whether a member with no agreement makes a market.
MARKET_MAKER = "market_maker"


def _times(factor: str) -> int:
    return to_basis_points(100 * Decimal(factor))


def _limits(market: Market, day: date, role: str) -> list[QuotingLimits]:
    return [
        QuotingLimits(
            to_basis_points(row["spread"]),
            _times(row["least_ems"]),
            _times(row.get("daily_ems", "0")),
            row.get("group", ""),
        )
        for row in market.parameter("quoting_limits", on=day, variant=role).value
    ]


def _scheme(market: Market, day: date, row: dict[str, Any]) -> QuotingScheme:
    hours = market.parameter("quoting_hours", on=day).value
    options = market.option("quoting_options", on=day) if row["role"] != MARKET_MAKER else None
    return QuotingScheme(
        presence_bp=to_basis_points(row["presence"]),
        phases=hours["phases"],
        before_open_us=hours.get("minutes_before_open", 0) * MINUTE_US,
        limits=_limits(market, day, row["role"]),
        is_bid_only=row["bid_only"],
        is_named=row["named"],
        relief_on_request=row["relief_on_request"],
        has_daily_quantity=bool(options and options["daily_quantity"]),
        re_entry_us=options["re_entry_minutes"] * MINUTE_US if options and options["re_entry"] else 0,
        refuses_others=bool(options and options["refuses_others"]),
    )


def quoting_schemes(market: Market, day: date) -> dict[str, QuotingScheme]:
    schemes = {row["role"]: _scheme(market, day, row) for row in market.option("quoting", on=day) or []}
    if strategy := market.option("market_making_strategy", on=day):
        presence_bp = to_basis_points(strategy["presence"])
        schemes[OBSERVED] = QuotingScheme(
            presence_bp, [CONTINUOUS], 0, _limits(market, day, MARKET_MAKER), relief_on_request=True
        )
    return schemes


def stress_rules(market: Market, day: date) -> StressRules:
    value = market.parameter("stressed_conditions", on=day).value
    minutes = value.get("minutes_after_auction", 0)
    return StressRules(minutes * MINUTE_US, _times(value["spread_times"]), _times(value["qty_times"]))
