"""Lists of orders, trades and prices, and the pages of one order."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from portal.accounts.access import PUBLIC, SignedInMixin, only
from portal.accounts.roles import TRADING_ROLES
from portal.tables.columns import (
    BadgeColumn,
    DayColumn,
    MomentColumn,
    PartyColumn,
    PriceColumn,
    QuantityColumn,
    TermColumn,
)
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.web.actions import ActionView
from trading.orders import actions
from trading.orders.forms import ChangeForm
from trading.orders.models import DayPrice, Fill, Order, Side
from trading.orders.queries import VIEWERS, fills_for, orders_for

TRADERS = only(*TRADING_ROLES)


class FirmListView(SignedInMixin, ListView):
    """A firm's own rows. Supervision sees every firm's, and so gets the column that names it."""

    def get_hidden_columns(self) -> list[str]:
        return [] if self.actor.is_staff else ["firm"]


class OrderTable(Table):
    id = tables.Column(_("Order"), linkify=("order", [tables.A("pk")]))
    entered_at = MomentColumn(verbose_name=_("Entered"))
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    side = tables.Column(_("Side"))
    type = TermColumn(_("Type"))
    price = PriceColumn(_("Price"))
    qty = QuantityColumn(_("Quantity"))
    filled_qty = QuantityColumn(_("Filled"))
    status = BadgeColumn(_("Status"))


class OrderFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "client_id", "firm__name"]
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Order.Status.choices)
    side = django_filters.ChoiceFilter(label=_("Side"), choices=Side.choices)
    day = DayFilter("entered_at", "date", label=_("Day"))


class OrdersView(FirmListView):
    access = only(*VIEWERS)
    title = _("Orders")
    empty_text = _("Orders entered on the trading screen or over the API appear here.")
    table_class = OrderTable
    filters_class = OrderFilters

    def get_queryset(self) -> QuerySet[Order]:
        return orders_for(self.actor).select_related("firm")


class FillTable(Table):
    trade_id = tables.Column(_("Trade"))
    executed_at = MomentColumn(verbose_name=_("Executed"), accessor="trade__executed_at")
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Symbol"), accessor="trade__instrument__symbol")
    side = tables.Column(_("Side"))
    qty = QuantityColumn(_("Quantity"), accessor="trade__qty")
    price = PriceColumn(_("Price"), accessor="trade__price")
    amount = PriceColumn(_("Amount"), accessor="trade__amount")
    settlement_date = DayColumn(verbose_name=_("Settles"), accessor="trade__settlement_date")
    order_id = tables.Column(_("Order"), linkify=("order", [tables.A("order_id")]))


class FillFilters(Filters):
    search_fields = ["trade__instrument__symbol", "trade__instrument__isin", "firm__name"]
    side = django_filters.ChoiceFilter(label=_("Side"), choices=Side.choices)
    day = DayFilter("trade__trade_date", label=_("Trade date"))


class TradesView(FirmListView):
    access = only(*VIEWERS)
    title = _("Trades")
    empty_text = _("When an order trades, the contract appears here.")
    table_class: type[Table] = FillTable
    filters_class: type[Filters] = FillFilters

    def get_queryset(self) -> QuerySet[Fill]:
        return fills_for(self.actor).select_related("firm")


class PriceTable(Table):
    day = DayColumn(verbose_name=_("Day"))
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    name = tables.Column(_("Name"), accessor="instrument__name")
    reference_price = PriceColumn(_("Reference price"))
    official_price = PriceColumn(_("Official price"))
    volume = QuantityColumn(_("Volume"))
    trade_count = QuantityColumn(_("Trades"))


class PriceFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__name", "instrument__isin"]
    day = DayFilter(label=_("Day"))


class PricesView(ListView):
    access = PUBLIC
    title = _("Daily prices")
    empty_text = _("Each instrument's prices are set when the market closes.")
    table_class = PriceTable
    filters_class = PriceFilters

    def get_queryset(self) -> QuerySet[DayPrice]:
        return DayPrice.objects.select_related("instrument")


class OrderMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def order(self) -> Order:
        return get_object_or_404(orders_for(self.actor), pk=self.kwargs["pk"])


class OrderView(OrderMixin, TemplateView):
    access = only(*VIEWERS)
    template_name = "trading/order.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        may_change = self.order.open_qty and TRADERS.admits(self.actor)
        return {"order": self.order, "fills": self.order.fills.select_related("trade"), "may_change": may_change}


class OrderActionView(OrderMixin, ActionView):
    access = TRADERS

    def get_caption(self) -> StrOrPromise:
        order = self.order
        text = _("Order %(id)s · %(side)s %(symbol)s")
        return text % {"id": order.pk, "side": order.get_side_display(), "symbol": order.instrument.symbol}

    def get_success_url(self) -> str:
        return reverse("screen", args=[self.order.instrument_id])


class ChangeView(OrderActionView):
    form_class = ChangeForm
    title = submit_label = _("Change the order")
    done_message = _("The order is changed.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("A smaller quantity keeps the order's place. A larger one, or a new price, sends it to the back.")]

    def get_initial(self) -> dict[str, Any]:
        return {"qty": self.order.open_qty, "price": self.order.price}

    def perform(self, data: dict[str, Any]) -> None:
        actions.change_order(self.order, **data, actor=self.actor)


class CancelView(OrderActionView):
    title = submit_label = _("Cancel the order")
    done_message = _("The order is cancelled.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Its open quantity of %(qty)d leaves the book.") % {"qty": self.order.open_qty}]

    def perform(self, data: dict[str, Any]) -> None:
        actions.cancel_order(self.order, actor=self.actor)
