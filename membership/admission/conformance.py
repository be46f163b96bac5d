"""A firm that connects its own system by FIX must pass the venue's test before it is let in (AIM Sec.120.3)."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from membership.admission.eligibility import admission_option
from membership.admission.models import Application
from membership.admission.questions import OWN_FIX
from portal.registry import Port
from portal.rulebook.markets import Market, get_market
from portal.rulebook.refusal import RuleViolation

SECTION = "systems"


@dataclass(frozen=True)
class Result:
    system: str
    url: str
    steps_done: int
    step_count: int
    passed_at: datetime | None


# By market, a firm's latest test that was passed, or else the one in progress.
conformance_results: Port[Callable[[int], dict[str, Result]]] = Port()


def connects_by_fix(application: Application) -> bool:
    return application.answers.filter(section=SECTION, typed__access=OWN_FIX).exists()


def results_of(application: Application) -> list[tuple[Market, Result | None]]:
    """For each of its markets. Empty if it needs no test."""
    if not connects_by_fix(application):
        return []
    results = conformance_results.get()(application.firm_id)
    return [(get_market(code), results.get(code)) for code in application.live_markets]


def tested_before_decision(markets: Collection[str]) -> list[str]:
    """On the others, systems are checked between the decision and the start (SeDeX Sec.110.4)."""
    return [code for code in markets if not admission_option(get_market(code), "technical_check")]


def check_tested(application: Application, markets: Collection[str], *, one_will_do: bool = False) -> None:
    lacking = [
        market
        for market, result in results_of(application)
        if market.code in markets and not (result and result.passed_at)
    ]
    if lacking and not (one_will_do and len(lacking) < len(markets)):
        problem = _(
            "The firm connects its own system by FIX, which has not passed the conformance test for %(market)s."
        )
        raise RuleViolation(lacking[0].articles["conformance"], problem % {"market": lacking[0].name})
