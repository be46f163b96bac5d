"""Turns a market's dated parameters into the rules that the engine is given for one day."""

from datetime import date, timedelta

from portal.rulebook.calendars import to_microseconds
from portal.rulebook.markets import Market
from trading.engine.rules import CONTINUOUS, ClassRules, DayRules, PhaseStart, TickTable
from trading.units import to_basis_points, to_units

# Which refusals cite each entry of a market's `[articles]`, and the article of each parameter.
ARTICLE_REFUSALS = {
    "not_member": ["not_member"],
    "access_code": ["access_code"],
    "admission_notice": ["unknown_instrument", "not_started", "invalid_terms"],
    "instrument_suspension": ["instrument_suspended"],
    "order_contents": ["id_in_use", "price_not_positive"],
    "order_change": ["unknown_order"],
    "lot": ["lot", "below_lot"],
    "market_order": ["no_opposite_order"],
}
PARAMETER_REFUSALS = {
    "schedule": ["market_closed"],
    "order_types": ["order_type", "price_missing", "price_not_allowed"],
    "validities": ["validity"],
    "largest_order_value": ["largest_order"],
}


def day_rules(market: Market, day: date) -> DayRules:
    articles = {code: market.articles[name] for name, codes in ARTICLE_REFUSALS.items() for code in codes}
    for name, codes in PARAMETER_REFUSALS.items():
        articles |= dict.fromkeys(codes, market.parameter(name, on=day).rule)
    return DayRules(
        schedule=[PhaseStart(to_microseconds(at), phase) for at, phase in market.phases(day)],
        reference_from_us=_reference_from_us(market, day),
        order_types=market.parameter("order_types", on=day).value,
        validities=market.parameter("validities", on=day).value,
        largest_order_value=to_units(market.parameter("largest_order_value", on=day).value),
        classes={name: _class_rules(market, day, name) for name in market.classes},
        articles=articles,
    )


def _reference_from_us(market: Market, day: date) -> int:
    phases = market.phases(day)
    ends = [phases[index + 1][0] for index, (_, phase) in enumerate(phases) if phase == CONTINUOUS]
    minutes = market.parameter("reference_price_minutes", on=day).value
    return to_microseconds(ends[-1] - timedelta(minutes=minutes)) if ends else 0


def _class_rules(market: Market, day: date, name: str) -> ClassRules:
    ticks = market.parameter("ticks", on=day, instrument_class=name)
    limit = market.parameter("order_limit_percent", on=day, instrument_class=name)
    floors = [to_units(row["from"]) for row in ticks.value]
    return ClassRules(
        ticks={
            "" if column == "tick" else column: TickTable(floors, [to_units(row[column]) for row in ticks.value])
            for column in ticks.value[0]
            if column != "from"
        },
        order_limit_bp=to_basis_points(limit.value),
        quoted_per=market.classes[name].quoted_per,
        settlement_date=market.settlement_date(day, name).isoformat(),
        articles={"tick": ticks.rule, "below_tick": ticks.rule, "order_limit": limit.rule},
    )
