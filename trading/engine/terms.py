"""Which of a day's rules apply to an instrument with given terms."""

from trading.engine.commands import RIGHTS, Terms
from trading.engine.prices import HIGHEST_PRICE
from trading.engine.rules import CLOSED, CONTINUOUS, ClassRules, DayRules, PhaseStart, PriceLimits, TickTable


def _within(maturity: str, matures_by: str) -> bool:
    return not matures_by or "" < maturity <= matures_by


def tick_table(terms: Terms, rules: ClassRules) -> TickTable | None:
    for table in rules.ticks:
        if table.currency in ("", terms.currency) and _within(terms.maturity, table.matures_by):
            if terms.tick is not None:
                return TickTable([0], [terms.tick], table.rule)
            if table.band in ("", terms.tick_band):
                return table
    return None


def price_limits(terms: Terms, rules: ClassRules) -> PriceLimits | None:
    category = terms.limit_category or rules.default_category
    for usual in rules.limits:
        if usual.category == category and _within(terms.maturity, usual.matures_by):
            # An instrument's own figure replaces a limit, and never adds one that its market lacks.
            return PriceLimits(
                terms.order_limit_bp or usual.order_bp,
                usual.static_bp and (terms.static_limit_bp or usual.static_bp),
                usual.dynamic_bp and (terms.dynamic_limit_bp or usual.dynamic_bp),
            )
    return None


def are_valid(terms: Terms, day: DayRules) -> bool:
    rules = day.classes.get(terms.instrument_class)
    if rules is None or terms.segment not in day.segments or terms.currency not in day.currencies:
        return False
    if terms.restriction and terms.restriction not in day.restrictions:
        return False
    offer = terms.offer
    if offer is not None and not (
        offer.days and offer.qty > 0 and (offer.kind == RIGHTS or 0 < offer.price <= HIGHEST_PRICE)
    ):
        return False
    overrides = (terms.tick, terms.order_limit_bp, terms.static_limit_bp, terms.dynamic_limit_bp)
    if any(figure is not None and not 0 < figure <= HIGHEST_PRICE for figure in overrides):
        return False
    if terms.lot <= 0 or terms.ems < 0 or terms.request_period_us < 0:
        return False
    if not 0 <= terms.settlement_days <= len(day.currencies[terms.currency].settlement_dates):
        return False
    return tick_table(terms, rules) is not None and price_limits(terms, rules) is not None


def schedule_for(terms: Terms, day: DayRules) -> list[PhaseStart]:
    """The segment's hours, extended where the instrument asks for that and the market allows it (SeDeX 2000.2).

    Each session's end inside continuous trading is a step too, at which that session's orders expire.
    """
    usual = day.segments[terms.segment].schedule
    if day.provider is None or not usual:
        return usual
    steps: list[PhaseStart] = []
    for step in usual:
        if step.phase == CONTINUOUS:
            steps.append(PhaseStart(day.provider.session_starts.get(terms.opens, step.at_us), CONTINUOUS))
        elif step.phase == CLOSED:
            closes_us = day.provider.session_ends.get(terms.closes, step.at_us)
            ends = sorted(day.provider.session_ends.values())
            steps += [PhaseStart(at_us, CONTINUOUS) for at_us in ends if at_us < closes_us]
            steps.append(PhaseStart(closes_us, CLOSED))
        else:
            steps.append(step)
    return steps
