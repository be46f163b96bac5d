"""Which firms the venue reports for (AIM Sec.145.8): those that MiFIR does not bind to report for themselves."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from membership.admission.models import Application, Category
from membership.models import Firm
from portal import clock
from trading.regulatory.transactions.models import HeadOffice, ScopeDecision

ITALY = "IT"


class Scope:
    def __init__(self) -> None:
        # A firm's first admission says what it is. A later application only copies that.
        admissions = Application.objects.filter(firm__memberships__isnull=False).exclude(
            case__state__in=["refused", "withdrawn"]
        )
        self.admissions = {each.firm_id: each for each in admissions.order_by("firm_id", "pk").distinct("firm_id")}
        self.countries = dict(HeadOffice.objects.values_list("firm", "country"))
        self.decisions: dict[int, list[ScopeDecision]] = defaultdict(list)
        for decision in ScopeDecision.objects.all():
            self.decisions[decision.firm_id].append(decision)

    def decision_on(self, firm_id: int, day: date) -> ScopeDecision | None:
        return next((each for each in reversed(self.decisions.get(firm_id, [])) if each.since <= day), None)

    def is_outside(self, firm_id: int, day: date) -> bool:
        if decision := self.decision_on(firm_id, day):
            return decision.is_outside
        admission = self.admissions.get(firm_id)
        return admission is not None and is_outside_by_category(admission)

    def ever_outside(self) -> set[int]:
        decided = {firm for firm, decisions in self.decisions.items() if any(each.is_outside for each in decisions)}
        return decided | {firm for firm, admission in self.admissions.items() if is_outside_by_category(admission)}

    def country_of(self, firm_id: int) -> str:
        """Admission asks only whether a firm is Italian."""
        if firm_id in self.countries or (admission := self.admissions.get(firm_id)) is None:
            return self.countries.get(firm_id, "")
        homes = (admission.eligibility.get("home"), admission.eligibility.get("seat"))
        return ITALY if admission.category == Category.ITALIAN or "italy" in homes else ""


def is_outside_by_category(admission: Application) -> bool:
    """Only the EU's banks and investment firms report for themselves."""
    return admission.is_outside_eu or admission.category not in (Category.ITALIAN, Category.EU)


class Standing(NamedTuple):
    firm: Firm
    category: str
    is_outside: bool
    # Staff's, in the order that they were made.
    decisions: list[ScopeDecision]


def standings(firms: Iterable[Firm]) -> list[Standing]:
    scope, today = Scope(), clock.today()
    categories = {firm: each.get_category_display() for firm, each in scope.admissions.items()}
    return [
        Standing(firm, categories.get(firm.pk, ""), scope.is_outside(firm.pk, today), scope.decisions[firm.pk])
        for firm in firms
    ]
