import django_tables2 as tables
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.accounts.access import only
from portal.accounts.roles import Role
from portal.tables.columns import DayColumn, PartyColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, Table
from settlement.models import TO_SETTLE, Statement
from trading.orders.models import Fill
from trading.orders.queries import scope_of
from trading.orders.views import FillFilters, FillTable, FirmListView, TradesView

BACK_OFFICE = only(Role.BACK_OFFICE, Role.COMPLIANCE_OFFICER, Role.SUPERVISION_STAFF)


class ContractTable(FillTable):
    isin = tables.Column(_("ISIN"), accessor="trade__instrument_id")
    currency = tables.Column(_("Currency"), accessor="trade__instrument__currency")
    counterparty = PartyColumn(_("Counterparty"), "counterparty")

    class Meta:
        sequence = [
            "trade_id",
            "settlement_date",
            "firm",
            "side",
            "qty",
            "symbol",
            "price",
            "amount",
            "currency",
            "counterparty",
        ]


class ContractFilters(FillFilters):
    search_fields = [*FillFilters.search_fields, "counterparty__name"]
    settles = DayFilter("trade__settlement_date", label=_("Settlement date"))


class ContractsView(TradesView):
    """Unlike the trading pages, this names the counterparty: contracts settle between the two firms."""

    access = BACK_OFFICE
    title = _("Contracts to settle")
    table_class = ContractTable
    filters_class = ContractFilters

    def get_queryset(self) -> QuerySet[Fill]:
        return super().get_queryset().filter(TO_SETTLE).select_related("counterparty")

    def get_hidden_columns(self) -> list[str]:
        return [*super().get_hidden_columns(), "order_id", "kind", "is_cancelled"]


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
    access = BACK_OFFICE
    title = _("Daily statements")
    empty_text = _("When the market closes, each firm that traded gets its statement here.")
    table_class = StatementTable
    filters_class = StatementFilters

    def get_queryset(self) -> QuerySet[Statement]:
        statements = Statement.objects.filter(**scope_of(self.actor)).select_related("close__market_day", "firm")
        return statements.annotate(net=F("to_receive") - F("to_pay"))
