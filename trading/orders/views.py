"""Lists of orders, trades and prices, and the pages of one order."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView
from django_stubs_ext import StrOrPromise

from instruments.models import Instrument
from portal.accounts.access import PUBLIC, SignedInMixin, only
from portal.accounts.roles import ORDER_ROLES, TRADING_ROLES, Role
from portal.tables.columns import (
    BadgeColumn,
    DayColumn,
    MomentColumn,
    PartyColumn,
    PriceColumn,
    QuantityColumn,
    TermColumn,
    badge,
)
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.templatetags import figures
from portal.web.actions import ActionView
from trading.engine.commands import QUOTE, RESPONSE
from trading.orders import actions
from trading.orders.forms import ChangeForm, MassCancelForm
from trading.orders.models import DayPrice, Fill, Order, Side
from trading.orders.queries import VIEWERS, fills_for, orders_for

TRADERS = only(*TRADING_ROLES)
# With the traders of direct-access customers.
ORDER_SENDERS = only(*ORDER_ROLES)
ORDER_VIEWERS = only(*VIEWERS, Role.CUSTOMER)


class InstrumentMixin:
    kwargs: dict[str, Any]

    @cached_property
    def instrument(self) -> Instrument:
        return get_object_or_404(Instrument, isin=self.kwargs["isin"])


class InstrumentActionView(InstrumentMixin, ActionView):
    """A trader's form about one instrument, reached from its trading screen."""

    access = TRADERS

    def get_caption(self) -> StrOrPromise:
        return f"{self.instrument.symbol} · {self.instrument.name}"

    def get_cancel_url(self) -> str:
        return reverse("screen", args=[self.instrument.isin])

    def get_success_url(self) -> str:
        return str(self.success_url or self.get_cancel_url())

    def book_in_words(self) -> str:
        book = getattr(self.instrument, "book", None)
        bid, ask = (figures.price(getattr(book, name, None)) for name in ("best_bid", "best_ask"))
        facts = {"bid": bid, "ask": ask, "lot": figures.quantity(self.instrument.lot)}
        return _("The best bid is %(bid)s and the best offer %(ask)s. The lot is %(lot)s.") % facts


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
    access = ORDER_VIEWERS
    title = _("Orders")
    empty_text = _("Orders entered on the trading screen or over the API appear here.")
    table_class = OrderTable
    filters_class = OrderFilters

    def get_queryset(self) -> QuerySet[Order]:
        return orders_for(self.actor).select_related("firm")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Cancel many orders"), reverse("mass_cancel"))] if ORDER_SENDERS.admits(self.actor) else []


class FillTable(Table):
    trade_id = tables.Column(_("Trade"), linkify=("trade", [tables.A("trade_id")]))
    executed_at = MomentColumn(verbose_name=_("Executed"), accessor="trade__executed_at")
    firm = PartyColumn(_("Firm"), "firm")
    symbol = tables.Column(_("Symbol"), accessor="trade__instrument__symbol")
    side = tables.Column(_("Side"))
    qty = QuantityColumn(_("Quantity"), accessor="trade__qty")
    price = PriceColumn(_("Price"), accessor="trade__price")
    amount = PriceColumn(_("Amount"), accessor="trade__amount")
    kind = tables.Column(_("Made by"), accessor="trade__kind", attrs={"td": {"class": "nowrap"}})
    settlement_date = DayColumn(verbose_name=_("Settles"), accessor="trade__settlement_date")
    order_id = tables.Column(_("Order"), linkify=("order", [tables.A("order_id")]))
    is_cancelled = tables.Column(_("Status"), accessor="trade__is_cancelled")

    def render_is_cancelled(self, record: Fill) -> str:
        return badge(record.trade.get_status_display(), record.trade.tone)

    def value_is_cancelled(self, record: Fill) -> str:
        return record.trade.get_status_display()


class FillFilters(Filters):
    search_fields = ["trade__instrument__symbol", "trade__instrument__isin", "firm__name"]
    side = django_filters.ChoiceFilter(label=_("Side"), choices=Side.choices)
    day = DayFilter("trade__trade_date", label=_("Trade date"))


class TradesView(FirmListView):
    access = ORDER_VIEWERS
    title = _("Trades")
    empty_text = _("When an order trades, the contract appears here.")
    table_class: type[Table] = FillTable
    filters_class: type[Filters] = FillFilters

    def get_queryset(self) -> QuerySet[Fill]:
        return fills_for(self.actor).select_related("firm")

    def get_buttons(self) -> list[tuple[StrOrPromise, str]]:
        return [(_("Report an error"), reverse("error_new"))] if self.actor.has_role(*VIEWERS) else []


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
    access = ORDER_VIEWERS
    template_name = "trading/order.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        order, is_acceptance = self.order, self.order.is_acceptance
        return {
            "order": order,
            "fills": order.fills.select_related("trade"),
            "may_cancel": order.open_qty and not is_acceptance and ORDER_SENDERS.admits(self.actor),
            "may_query": order.open_qty and self.actor.has_role(Role.SUPERVISION_STAFF),
            "may_ask": is_acceptance and TRADERS.admits(self.actor),
        }


class OrderActionView(OrderMixin, ActionView):
    access = ORDER_SENDERS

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
        order = self.order
        return {
            "qty": order.open_qty,
            "price": order.price,
            "stop_price": order.stop_price if order.is_asleep else None,
        }

    def perform(self, data: dict[str, Any]) -> None:
        actions.change_order(self.order, **data, actor=self.actor)


class CancelView(OrderActionView):
    title = submit_label = _("Cancel the order")
    done_message = _("The order is cancelled.")
    is_destructive = True

    def get_explanation(self) -> list[StrOrPromise]:
        if self.order.type in (QUOTE, RESPONSE):
            return [_("Its other side, if it has one, goes with it.")]
        return [_("Its open quantity of %(qty)d is withdrawn.") % {"qty": self.order.open_qty}]

    def perform(self, data: dict[str, Any]) -> None:
        actions.cancel_order(self.order, actor=self.actor)


class MassCancelView(ActionView):
    access = ORDER_SENDERS
    form_class = MassCancelForm
    title = submit_label = _("Cancel many orders")
    success_url = reverse_lazy("orders")
    is_destructive = True

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"trader": self.actor}

    def get_explanation(self) -> list[StrOrPromise]:
        count = orders_for(self.actor).filter(open_qty__gt=0).count()
        text = _("Your open orders, quotes and requests number %(count)d. All that match below are cancelled.")
        return [text % {"count": count}]

    def perform(self, data: dict[str, Any]) -> None:
        cancelled = actions.cancel_orders(**data, actor=self.actor)
        self.done_message = _("Orders cancelled: %(count)d.") % {"count": len(cancelled)}
