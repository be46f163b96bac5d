"""The back office's first page: what settles when, and what is failing with whom."""

from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Q, Sum
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from portal import clock
from portal.accounts.access import SignedInMixin
from portal.accounts.models import User
from settlement.access import WITH_AGENTS
from settlement.balances.lists import AGES, of_age
from settlement.balances.models import CENTRAL_COUNTERPARTY
from settlement.balances.queries import acts_for, balances_for, failing, with_status

SETTLED_DAYS = 7
MOST_PARTIES = 50


def cash_by_day(viewer: User, status: str) -> list[dict[str, Any]]:
    """For staff and for agents, the total over the firms that they see."""
    balances = with_status(balances_for(viewer), status)
    if status == "settled":
        balances = balances.filter(settlement_date__gte=clock.today() - timedelta(SETTLED_DAYS))
    cash = F("settled_amount") if status == "settled" else F("amount") - F("settled_amount") - F("withdrawn_amount")
    buys, sells, up, down = acts_for(viewer, "buyer"), acts_for(viewer, "seller"), Q(cash__gt=0), Q(cash__lt=0)

    def total(where: Q) -> Sum:
        return Sum("cash", filter=where, default=Decimal())

    days = balances.alias(cash=cash).values("settlement_date", currency=F("terms__currency"))
    totals = days.annotate(
        count=Count("pk"), to_pay=total(buys & up) - total(sells & down), to_get=total(sells & up) - total(buys & down)
    )
    rows = totals.order_by("-settlement_date" if status == "settled" else "settlement_date", "currency")
    return [dict(row, net=row["to_get"] - row["to_pay"]) for row in rows]


def fails_by_party(viewer: User) -> list[dict[str, Any]]:
    """For a firm, by its counterparty. For others, by each party, so that a balance counts for both of its own."""
    bands = {name: Count("pk", filter=of_age(name)) for name in AGES}
    sides = ("buyer", "buyer__name", "seller", "seller__name")
    found: dict[str, Counter[str]] = defaultdict(Counter)
    for pair in balances_for(viewer).filter(failing()).order_by().values(*sides).annotate(**bands):
        for side in ("buyer", "seller"):
            if pair[side] is None or pair[side] != viewer.organisation_id:
                found[pair[f"{side}__name"] or ""].update({name: pair[name] for name in AGES})
    worst = sorted(found.items(), key=lambda each: (-each[1].total(), each[0]))[:MOST_PARTIES]
    return [
        {"name": name or CENTRAL_COUNTERPARTY, "q": name, "bands": counts.items(), "total": counts.total()}
        for name, counts in worst
    ]


class OverviewView(SignedInMixin, TemplateView):
    access = WITH_AGENTS
    template_name = "settlement/overview.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {
            "title": _("Settlement"),
            "ages": [band[0] for band in AGES.values()],
            "fails": fails_by_party(self.actor),
            "due": cash_by_day(self.actor, "due"),
            "settled": cash_by_day(self.actor, "settled"),
        }
