"""Turns a market's dated parameters into the rules that the engine is given for one day."""

from datetime import date, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from portal.rulebook.calendars import Calendar, local_moment, to_microseconds
from portal.rulebook.currencies import all_currencies
from portal.rulebook.markets import MOST_SETTLEMENT_DAYS, TICK_COLUMNS, Market, Parameter
from portal.rulebook.time_limits import add_months
from trading.articles import class_articles, market_articles, segment_articles
from trading.engine.prices import PRICE_SCALE
from trading.engine.rules import (
    AUCTIONS,
    CALL,
    CLOSED,
    CLOSING_AUCTION,
    CLOSING_PRICE_TRADING,
    CONTINUOUS,
    LATE_AVERAGE,
    OPENING_AUCTION,
    AuctionRules,
    ClassRules,
    Currency,
    DayPriceRules,
    DayRules,
    Deferral,
    IcebergRules,
    NegotiationRules,
    PhaseStart,
    PriceLimits,
    ProviderRules,
    ReferenceWay,
    RequestRules,
    Restriction,
    SegmentRules,
    TickTable,
)
from trading.quoting_rules import quoting_schemes, stress_rules
from trading.units import MINUTE_US, SECOND_US, to_basis_points, to_units

ORDER_DRIVEN_DAY = (OPENING_AUCTION, CONTINUOUS, CLOSING_AUCTION, CLOSING_PRICE_TRADING, CLOSED)
# A session that is prolonged must still end on its own day.
LATEST_CLOSE = time(23, 30)
# A rulebook has few figures, and each day converts them again.
_units = cache(to_units)
_bp = cache(to_basis_points)


def day_rules(market: Market, day: date) -> DayRules:
    segments = {name: _segment(market, day, name) for name in ("", *market.segments)}
    auctions, provider = (
        (None, _provider(market, day)) if market.is_provider_led(on=day) else (_auctions(market, day), None)
    )
    deferral = market.parameter("deferred_publication", on=day).value
    return DayRules(
        segments=segments,
        classes={name: class_rules(market, day, name) for name in market.classes},
        currencies={
            code: Currency(
                _units(each.per_euro),
                PRICE_SCALE // 10**each.decimals,
                _next_days(market.calendar_for(code).codes, day),
            )
            for code, each in all_currencies().items()
        },
        auctions=auctions,
        provider=provider,
        icebergs=_icebergs(market, day),
        restrictions={name: Restriction(each.rule, **each.value) for name, each in market.restrictions(on=day).items()},
        prices=_day_prices(market, day, segments[""].schedule),
        largest_order_value=_units(market.parameter("largest_order_value", on=day).value),
        ends_us=_ends_us(segments, auctions, provider),
        next_trading_day=market.calendar.add(day, 1).isoformat(),
        articles=market_articles(market, day),
        quoting=quoting_schemes(market, day),
        stress=stress_rules(market, day),
        deferral=Deferral(deferral["minutes"] * MINUTE_US, _units(deferral["least_value"])),
        latest_close_us=to_microseconds(local_moment(day, LATEST_CLOSE)),
    )


def check_market(market: Market) -> None:
    """Raise `ValueError` unless every dated version of a market's parameters makes rules that the engine can run."""
    for since in {version.since for versions in market.parameters.values() for version in versions}:
        try:
            rules = day_rules(market, market.calendar.on_or_after(since))
            # Decoding is what checks each type and bound.
            msgspec.json.decode(msgspec.json.encode(rules), type=DayRules)
            for segment in rules.segments.values():
                _check_schedule(segment.schedule, rules)
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
            raise ValueError(
                _("%(market)s's rules from %(day)s cannot be used: %(cause)s")
                % {"market": market.name, "day": since, "cause": _cause(error)}
            ) from error


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, ValueError) else repr(error)


def _check_schedule(schedule: list[PhaseStart], rules: DayRules) -> None:
    phases, times = [step.phase for step in schedule], [step.at_us for step in schedule]
    in_order = (CALL, CONTINUOUS, CLOSED) if rules.provider else ORDER_DRIVEN_DAY
    if phases != [phase for phase in in_order if phase in phases] or phases[1:][-1:] != [CLOSED]:
        raise ValueError(
            _("a schedule takes its phases in this order, and ends closed: %(names)s") % {"names": ", ".join(in_order)}
        )
    if rules.auctions and CLOSING_AUCTION not in phases:
        raise ValueError(_("a market with auctions needs a closing one"))
    if times != sorted(set(times)):
        raise ValueError(_("each phase must start after the one before"))


def _ends_us(
    segments: dict[str, SegmentRules], auctions: AuctionRules | None, provider: ProviderRules | None
) -> int | None:
    ends = [] if provider is None or not segments[""].schedule else list(provider.session_ends.values())
    for segment in segments.values():
        for step, following in pairwise(segment.schedule):
            ends.append(following.at_us)
            if auctions is not None and step.phase == CLOSING_AUCTION:
                ends.append(following.at_us + auctions.extension_us + 2 * auctions.random_us)
    return max(ends, default=None)


def _segment(market: Market, day: date, name: str) -> SegmentRules:
    days = market.parameter("good_till_days", on=day, variant=name).value
    return SegmentRules(
        schedule=[PhaseStart(to_microseconds(at), phase) for at, phase in market.phases(day, name)],
        order_types={
            phase: row["types"]
            for row in market.parameter("order_types", on=day, variant=name).value
            for phase in (AUCTIONS if row["phase"] == "auction" else [row["phase"]])
        },
        validities=market.parameter("validities", on=day, variant=name).value,
        # One day means today.
        last_expiry=(day + timedelta(days=days if days > 1 else 0)).isoformat(),
        articles=segment_articles(market, day, name),
    )


def _auctions(market: Market, day: date) -> AuctionRules:
    times, stability = (market.parameter(name, on=day).value for name in ("auctions", "auction_stability"))
    early = times.get("early_close_minutes")
    return AuctionRules(
        random_us=times["random_seconds"] * SECOND_US,
        volatility_us=times["volatility_minutes"] * MINUTE_US,
        extension_us=times["extension_minutes"] * MINUTE_US,
        early_close_us=None if early is None else early * MINUTE_US,
        stability_us=stability["seconds"] * SECOND_US,
        stability_price_bp=_bp(stability["price_percent"]),
        stability_qty_bp=_bp(stability["qty_percent"]),
        stability_checks=stability["checks"],
    )


def _provider(market: Market, day: date) -> ProviderRules:
    starts, ends = (
        {at: to_microseconds(local_moment(day, time.fromisoformat(at))) for at in times}
        for times in market.extended_hours(on=day)
    )
    return ProviderRules(_bp(market.parameter("virtual_offer_percent", on=day).value), starts, ends)


def _icebergs(market: Market, day: date) -> IcebergRules:
    value = market.parameter("icebergs", on=day).value
    least_peak_bp = _bp(100 * Decimal(market.parameter("least_peak_ems", on=day).value))
    return IcebergRules(
        least_peak_bp, _units(value["least_value"]), _bp(value["random_percent"]), value.get("most_peaks")
    )


def _day_prices(market: Market, day: date, schedule: list[PhaseStart]) -> DayPriceRules:
    reference, official = (market.parameter(name, on=day).value for name in ("reference_price", "official_price"))
    ends = [after.at_us for step, after in pairwise(schedule) if step.phase == CONTINUOUS]

    def late_from_us(minutes: int) -> int:
        return ends[-1] - (minutes or reference.get("minutes", 0)) * MINUTE_US if ends else 0

    ways = {
        name: ReferenceWay(way["sequence"], late_from_us(way["minutes"]))
        for name, way in _reference_ways(market, day).items()
    }
    samples, counts_all = reference.get("samples", 0), official["counts_closing_price_trading"]
    return DayPriceRules(reference["method"], late_from_us(0), samples, counts_all, ways)


def _reference_ways(market: Market, day: date) -> dict[str, dict[str, Any]]:
    """Those in force, by the ISIN, segment or class that each is for. An empty one gives way to a wider one."""
    allowed, ways = market.option("reference_steps", on=day) or [], {}
    has_interval = bool(market.parameter("reference_price", on=day).value.get("minutes"))
    for key, versions in market.parameters.items():
        name, _dot, variant = key.partition(".")
        begun = [each.value for each in versions if each.since <= day] if name == "reference_way" else []
        if not begun or not (begun[-1]["sequence"] or begun[-1]["minutes"]):
            continue
        way = ways[variant] = begun[-1]
        if not set(way["sequence"]) <= set(allowed):
            raise ValueError(
                _("a reference price takes its steps from these: %(names)s") % {"names": ", ".join(allowed)}
            )
        is_averaged = LATE_AVERAGE in way["sequence"] if way["sequence"] else has_interval
        if way["minutes"] and not is_averaged:
            raise ValueError(_("an interval is of use only to the average of the last minutes"))
        if is_averaged and not (way["minutes"] or has_interval):
            raise ValueError(_("the average of the last minutes needs an interval"))
    return ways


def class_rules(market: Market, day: date, name: str) -> ClassRules:
    ticks = [
        table
        for code in all_currencies()
        if f"ticks.{code}" in market.parameters
        for table in _tick_tables(market.parameter("ticks", on=day, variant=code), day, code)
    ]
    return ClassRules(
        ticks=ticks + _tick_tables(market.parameter("ticks", on=day, variant=name), day, ""),
        limits=[_limits(row, day) for row in market.parameter("price_limits", on=day, variant=name).value],
        default_category=market.option("default_limit_category", on=day, variant=name) or "",
        quoted_per=market.classes[name].quoted_per,
        settlement_days=_settlement_days(market, day, name),
        negotiation=_negotiation(market, day, name),
        requests=_requests(market, day, name),
        articles=class_articles(market, day, name),
    )


@lru_cache(maxsize=1024)
def _next_days(calendars: tuple[str, ...], day: date) -> list[str]:
    calendar = Calendar(*calendars)
    return [(day := calendar.add(day, 1)).isoformat() for _ in range(MOST_SETTLEMENT_DAYS)]


def _settlement_days(market: Market, day: date, name: str) -> int:
    days: int = market.parameter("settlement_days", on=day, variant=name).value
    if not 1 <= days <= MOST_SETTLEMENT_DAYS:
        raise ValueError(_("settlement takes from 1 to %(most)d days") % {"most": MOST_SETTLEMENT_DAYS})
    return days


def _matures_by(row: dict[str, Any], day: date) -> str:
    return add_months(day, 12 * row["up_to_years"]).isoformat() if "up_to_years" in row else ""


def _tick_tables(ticks: Parameter, day: date, currency: str) -> list[TickTable]:
    """Rows go either by price, with a column for each band, or by residual life."""
    rows = ticks.value
    if "from" not in rows[0]:
        return [TickTable([0], [_units(row["tick"])], ticks.rule, "", currency, _matures_by(row, day)) for row in rows]
    floors = [_units(row["from"]) for row in rows]
    bands = [column for column in rows[0] if column not in TICK_COLUMNS] or [""]
    return [
        TickTable(floors, [_units(row[band or "tick"]) for row in rows], ticks.rule, band, currency) for band in bands
    ]


def _limits(row: dict[str, Any], day: date) -> PriceLimits:
    static, dynamic = (_bp(row[name]) if name in row else None for name in ("static", "dynamic"))
    return PriceLimits(_bp(row["order"]), static, dynamic, row.get("category", ""), _matures_by(row, day))


def _negotiation(market: Market, day: date, name: str) -> NegotiationRules | None:
    prices = market.option("negotiated_prices", on=day, variant=name)
    if prices is None:
        return None
    near, block = (market.option(each, on=day, variant=name) or {} for each in ("near_dynamic_price", "block"))
    return NegotiationRules(
        conditions=prices["conditions"],
        conditions_if_liquid=prices.get("if_liquid", prices["conditions"]),
        dynamic_bp=_bp(near.get("percent", "0")),
        needs_contract_today=near.get("needs_contract_today", False),
        block_ems=block.get("least_ems", 0),
        block_value=_units(block.get("least_value", 0)),
        block_bp=_bp(block.get("percent", "0")),
    )


def _requests(market: Market, day: date, name: str) -> RequestRules | None:
    features = market.option("requests", on=day, variant=name)
    if features is None:
        return None
    size, limits = (market.parameter(each, on=day, variant=name).value for each in ("request_size", "request_limits"))
    published = market.option("published_responses", on=day) or {}
    hold = limits.get("conditions_seconds")
    return RequestRules(
        least_ems=size["least_ems"],
        distance_bp=_bp(size["percent"]),
        period_us=limits["seconds"] * SECOND_US,
        most_addressees=limits["most_addressees"],
        conditions_us=None if hold is None else hold * SECOND_US,
        specific_value=_units(published.get("specific_size", 0)),
        large_value=_units(published.get("large_in_scale", 0)),
        **features,
    )
