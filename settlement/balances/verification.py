"""For `mezzanotte verify`: balances equal their contracts, and what has settled equals what was confirmed."""

from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from portal.database import consistent_view
from portal.registry import Findings
from settlement.balances.models import Balance, Movement
from settlement.balances.netting import positions_of, stale_balances
from settlement.contracts.confirming import in_commits
from settlement.days.closing import closed_terms
from settlement.fails.models import Withdrawal


def _differs(field: str, rows: QuerySet[Movement] | QuerySet[Withdrawal], balance: str) -> Q:
    own = rows.filter(**{balance: OuterRef("pk")}).order_by().values(balance)
    total = Subquery(own.annotate(total=Sum(field.partition("_")[2])).values("total"))
    return ~Q(**{field: Coalesce(total, Value(0), output_field=Balance._meta.get_field(field))})  # type: ignore[arg-type]


def verify_balances() -> Findings:
    with consistent_view():
        findings = Findings([f"Settlement: {Balance.objects.count()} balances checked against their contracts"])
        counted = closed_terms().annotate(count=Count("contracts"))
        for some in in_commits((each, each.count) for each in counted.iterator()):
            positions = positions_of(some)
            findings.problems += [f"{each} differs from its contracts." for each in stale_balances(some, positions)]
            findings.problems += [f"Contracts in {each.terms} are in no balance." for each in positions.values()]
        wrong = Q()
        for figure in ("qty", "amount"):
            wrong |= _differs(f"settled_{figure}", Movement.objects.all(), "instruction__balance")
            wrong |= _differs(f"withdrawn_{figure}", Withdrawal.objects.all(), "balance")
        is_done = Q(qty=F("settled_qty") + F("withdrawn_qty"), amount=F("settled_amount") + F("withdrawn_amount"))
        for balance in Balance.objects.filter(wrong | Q(is_open=True) & is_done | Q(is_open=False) & ~is_done):
            findings.problems.append(f"{balance} differs from what was settled or withdrawn.")
    return findings
