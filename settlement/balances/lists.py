from datetime import timedelta
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.accounts.access import SignedInMixin
from portal.rulebook.markets import market_choices
from portal.tables.columns import BadgeColumn, DayColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from settlement.access import FIRMS_AND_STAFF, WITH_AGENTS
from settlement.balances.models import CENTRAL_COUNTERPARTY, STATUSES, Balance
from settlement.balances.queries import balances_for, failing, with_status
from settlement.fails.outlook import next_step

# Each band's label, and its first and last day of lateness by the calendar.
AGES = {
    "new": (_("Up to 3 days"), 0, 3),
    "week": (_("4 to 7 days"), 4, 7),
    "month": (_("8 to 30 days"), 8, 30),
    "old": (_("Over 30 days"), 31, 36500),
}


def of_age(name: str) -> Q:
    today, (_label, least, most) = clock.today(), AGES[name]
    return Q(settlement_date__range=(today - timedelta(most), today - timedelta(least)))


class SideColumn(tables.Column):
    def __init__(self, verbose_name: Any) -> None:
        super().__init__(verbose_name, orderable=False, empty_values=())

    def render(self, value: Any) -> str:
        return str(value or CENTRAL_COUNTERPARTY)


class BalanceTable(Table):
    id = tables.Column(_("Balance"), linkify=True)
    settlement_date = DayColumn(verbose_name=_("Settles"))
    status = BadgeColumn(_("Status"), accessor="get_status_display", order_by=("-is_open", "settlement_date"))
    symbol = tables.Column(_("Symbol"), accessor="terms__instrument__symbol")
    isin = tables.Column(_("ISIN"))
    kind = tables.Column(_("For"))
    deliverer = SideColumn(_("Deliverer"))
    receiver = SideColumn(_("Receiver"))
    whole_qty = QuantityColumn(_("Quantity"), order_by="qty")
    whole_amount = PriceColumn(_("Amount"), order_by="amount")
    currency = tables.Column(_("Currency"), accessor="terms__currency")


class FailTable(Table):
    id = tables.Column(_("Balance"), linkify=True)
    settlement_date = DayColumn(verbose_name=_("Was due"))
    age = QuantityColumn(_("Days"), order_by="-settlement_date")
    step = tables.Column(_("Next step"), orderable=False, empty_values=(), attrs={"td": {"class": "step"}})
    symbol = tables.Column(_("Symbol"), accessor="terms__instrument__symbol")
    isin = tables.Column(_("ISIN"))
    deliverer = SideColumn(_("Deliverer"))
    receiver = SideColumn(_("Receiver"))
    owed_qty = QuantityColumn(_("Quantity"), orderable=False)
    owed_amount = PriceColumn(_("Amount"), orderable=False)
    currency = tables.Column(_("Currency"), accessor="terms__currency")
    cause = tables.Column(_("Cause"))

    def value_step(self, record: Balance) -> str:
        step = next_step(record)
        return " · ".join(filter(None, [step.label, step.when, step.rule])) if step else ""

    def render_step(self, record: Balance) -> str:
        if (step := next_step(record)) is None:
            return ""
        detail = " · ".join(filter(None, [step.when, step.rule]))
        html = '<a href="{}">{}</a><br><small>{}</small>'
        case_url = step.url if FIRMS_AND_STAFF.admits(self.request.user) else ""
        return format_html(html, case_url or record.get_absolute_url(), step.label, detail)


class CommonFilters(Filters):
    search_fields = ["terms__instrument__symbol", "isin", "buyer__name", "seller__name"]
    market = django_filters.ChoiceFilter("terms__market", label=_("Market"), choices=market_choices)
    settles = DayFilter("settlement_date", label=_("Settlement date"))


class BalanceFilters(CommonFilters):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=[*STATUSES.items(), ("stopped", _("Stopped"))], method="by_status"
    )
    kind = django_filters.ChoiceFilter(label=_("For"), choices=Balance.Kind.choices)

    def by_status(self, queryset: QuerySet[Balance], name: str, value: str) -> QuerySet[Balance]:
        return with_status(queryset, value)


class FailFilters(CommonFilters):
    age = django_filters.ChoiceFilter(
        label=_("Age"), choices=[(name, band[0]) for name, band in AGES.items()], method="by_age"
    )
    cause = django_filters.ChoiceFilter(label=_("Cause"), choices=Balance.Cause.choices)

    def by_age(self, queryset: QuerySet[Balance], name: str, value: str) -> QuerySet[Balance]:
        return queryset.filter(of_age(value))


class BalancesView(SignedInMixin, ListView):
    access = WITH_AGENTS
    template_name = "settlement/list.html"
    title = _("Balances")
    empty_text = _("When a market closes, its contracts become the balances that go to the depository.")
    table_class: type[Table] = BalanceTable
    filters_class: type[Filters] = BalanceFilters

    def get_queryset(self) -> QuerySet[Balance]:
        return balances_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return ["isin"]


class FailsView(BalancesView):
    title = _("Fails")
    empty_text = _("A balance that has not settled on its day appears here, with what can be done about it.")
    table_class = FailTable
    filters_class = FailFilters

    def get_queryset(self) -> QuerySet[Balance]:
        return super().get_queryset().filter(failing()).prefetch_related("procedures__case").order_by("settlement_date")
