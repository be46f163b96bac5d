"""From a scenario's `instrument` and `terms` lines to the engine's commands."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import Market
from trading.engine.commands import ListInstrument, Obligation, Terms
from trading.engine.prices import HIGHEST_PRICE
from trading.scenarios.lines import InstrumentLine, MalformedLine, ObligationLine, TermsLine, one_of
from trading.units import to_basis_points, to_decimal, to_units


def specialist_groups(market: Market, *, on: date) -> list[str]:
    return [row.get("group", "") for row in market.parameter("quoting_limits", on=on).value]


def listing_for(line: InstrumentLine, market: Market, today: date) -> ListInstrument:
    currency = line.currency or market.currency
    one_of("class", line.instrument_class, market.classes)
    one_of("currency", currency, all_currencies())
    if line.inactive and not market.is_provider_led(on=today):
        raise MalformedLine("`inactive` applies only where a liquidity provider leads the market")
    usual = Terms(
        line.instrument_class,
        line.lot,
        currency,
        tick_band=market.option("default_tick_band", on=today) or "",
        request_period_us=1000 * (market.option("request_periods_ms", on=today) or [0])[0],
    )
    price = _positive("reference_price", line.reference_price, to_units) or 0
    terms = changed_terms(usual, line, market, today)
    return ListInstrument(line.symbol, market.code, price, terms, is_inactive=line.inactive)


def changed_terms(terms: Terms, line: TermsLine, market: Market, today: date) -> Terms:
    starts, ends = market.extended_hours(on=today)
    bands = market.tick_bands(on=today)
    # A band is passed over where the market has none.
    tick_band = line.tick_band if bands else None
    for field, value, allowed in (
        ("segment", line.segment, market.segments),
        ("tick_band", tick_band, bands),
        ("limit_category", line.limit_category, market.limit_categories(on=today)),
        ("specialist_group", line.specialist_group, specialist_groups(market, on=today)),
        ("opens", line.opens, starts),
        ("closes", line.closes, ends),
    ):
        if value:
            one_of(field, value, allowed)
    given: dict[str, Any] = {
        "lot": line.lot,
        "ems": line.ems,
        "segment": line.segment,
        "tick_band": tick_band or None,
        "limit_category": line.limit_category,
        "maturity": line.maturity and line.maturity.isoformat(),
        "is_liquid": line.liquid,
        "is_guaranteed": line.guaranteed,
        "tick": _positive("tick", line.tick, to_units),
        "order_limit_bp": _positive("limits.order", line.limits.order, to_basis_points),
        "static_limit_bp": _positive("limits.static", line.limits.static, to_basis_points),
        "dynamic_limit_bp": _positive("limits.dynamic", line.limits.dynamic, to_basis_points),
        "provider": line.liquidity_provider,
        "other_quoters": line.secondary_providers,
        "request_period_us": line.rfe_ms and 1000 * line.rfe_ms,
        "buy_back": line.buy_back,
        "specialist_group": line.specialist_group,
        "opens": line.opens,
        "closes": line.closes,
    }
    return replace(terms, **{name: value for name, value in given.items() if value is not None})


def with_obligation(terms: Terms, line: ObligationLine, market: Market, today: date) -> Terms:
    """It replaces the member's last one."""
    one_of("role", line.role, [row["role"] for row in market.option("quoting", on=today) or []])
    spread_bp = _positive("max_spread", line.max_spread, to_basis_points)
    new = Obligation(line.member, line.role, line.asks_relief, spread_bp, line.min_qty)
    quoters = terms.other_quoters if line.member == terms.provider else (*terms.other_quoters, line.member)
    others = [each for each in terms.obligations if each.member != line.member]
    return replace(terms, obligations=(*others, new), other_quoters=quoters)


def _positive(field: str, number: Decimal | None, convert: Callable[[Decimal], int]) -> int | None:
    if number is None:
        return None
    highest = to_decimal(HIGHEST_PRICE)
    if not 0 < number <= highest:
        raise MalformedLine(f"`{field}` must be above zero, and at most {highest}")
    try:
        return convert(number)
    except ValueError as error:
        raise MalformedLine(f"`{field}`: {error}") from error
