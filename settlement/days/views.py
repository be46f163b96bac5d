import django_tables2 as tables
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.tables.columns import DayColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, Table
from settlement.access import FIRMS_AND_STAFF
from settlement.days.models import Statement
from trading.orders.queries import scope_of
from trading.orders.views import FirmListView


def _contracts_url(record: Statement) -> str:
    return f"{reverse('contracts')}?day={record.close.market_day.day}&settles={record.settlement_date}"


class StatementTable(Table):
    day = DayColumn(verbose_name=_("Trade date"), accessor="close__market_day__day", linkify=_contracts_url)
    market = tables.Column(_("Market"), accessor="close__market_day__market")
    firm = PartyColumn(_("Firm"), "firm")
    settlement_date = DayColumn(verbose_name=_("Settles"))
    contract_count = QuantityColumn(_("Contracts"))
    currency = tables.Column(_("Currency"))
    to_pay = PriceColumn(_("To pay"))
    to_receive = PriceColumn(_("To receive"))
    net = PriceColumn(_("Net"))


class StatementFilters(Filters):
    search_fields = ["firm__name", "close__market_day__market"]
    day = DayFilter("close__market_day__day", label=_("Trade date"))


class StatementsView(FirmListView):
    access = FIRMS_AND_STAFF
    title = _("Daily statements")
    empty_text = _("When the market closes, each firm that traded gets its statement here.")
    table_class = StatementTable
    filters_class = StatementFilters

    def get_queryset(self) -> QuerySet[Statement]:
        statements = Statement.objects.filter(**scope_of(self.actor)).select_related("close__market_day", "firm")
        return statements.annotate(net=F("to_receive") - F("to_pay"))
