"""One seeded month of trading, with planted cases or without, and what the detectors made of it."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from itertools import product

from benchmarks.flow.floor import new_floor, random_for
from benchmarks.flow.ordinary import Share
from benchmarks.flow.planted import CASES
from trading.models import Trade
from trading.surveillance.detectors.job import catch_up
from trading.surveillance.models import Alert

SHARES, DAYS, ACTIONS = 20, 20, 200
# The first days only give the shares a history.
QUIET_DAYS = 5
STRENGTHS = (0.5, 0.8, 1.1, 1.5, 3)
CASES_OF_EACH = 8


@dataclass
class Result:
    orders: int
    contracts: int
    # By detector and strength.
    hits: Counter[tuple[str, float]] = field(default_factory=Counter)
    # By detector: the alerts that are of no case planted for it.
    others: Counter[str] = field(default_factory=Counter)


def run_trial(seed: int, *, is_planted: bool) -> Result:
    chance = random_for(seed, "cases")
    cases = list(product(CASES, STRENGTHS)) * CASES_OF_EACH if is_planted else []
    # No share has two on one day.
    places = chance.sample(list(product(range(QUIET_DAYS, DAYS), range(SHARES))), len(cases))
    plan = dict(zip(places, cases, strict=True))
    planted: dict[tuple[str, str, date], tuple[float, int | None]] = {}
    with new_floor(SHARES, seed) as floor:
        shares = [Share(floor, isin) for isin in floor.shares]
        for day in range(DAYS):
            for number, share in enumerate(shares):
                share.plan_day(ACTIONS)
                if (day, number) in plan:
                    detector, strength = plan[day, number]
                    planted[detector, share.isin, floor.day] = strength, CASES[detector](share, strength, chance)
            floor.run_day()
            catch_up()
        result = Result(floor.orders, Trade.objects.count())
        for alert in Alert.objects.defer("lines").prefetch_related("firms"):
            key, firms = (alert.detector, alert.instrument_id, alert.day), [firm.pk for firm in alert.firms.all()]
            if key in planted and planted[key][1] in (None, *firms):
                result.hits[alert.detector, planted.pop(key)[0]] += 1
            else:
                result.others[alert.detector] += 1
    return result
