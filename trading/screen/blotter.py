"""A firm's own orders and trades, and its business off the book."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.generic import TemplateView

from instruments.issuers.queries import live_instruments
from membership.customers.queries import customers_for
from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.web.actions import QuickActionView
from trading.negotiated.queries import proposals_for
from trading.orders import actions
from trading.orders.queries import FIRM_VIEWERS, OWNERS, VIEWERS, fills_for, orders_for
from trading.orders.views import ORDER_SENDERS, TRADERS, InstrumentMixin, OrderMixin
from trading.requests.queries import requests_for, seen_by

RECENT = 10
MOST_OPEN_SHOWN = 50


class BlotterView(SignedInMixin, TemplateView):
    access = only(*OWNERS)
    template_name = "trading/blotter.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        orders, fills = orders_for(self.actor), fills_for(self.actor)
        if "customer" in kwargs:
            orders, fills = orders.filter(customer=kwargs["customer"]), fills.filter(order__customer=kwargs["customer"])
        resting = list(orders.filter(open_qty__gt=0)[:MOST_OPEN_SHOWN])
        return {
            "orders": [*resting, *orders.filter(open_qty=0).order_by("-updated_at", "-last_seq")[: RECENT // 2]],
            "fills": fills[:RECENT],
            "may_report": self.actor.has_role(*FIRM_VIEWERS),
            "is_of_customer": "customer" in kwargs,
            "may_trade": ORDER_SENDERS.admits(self.actor),
        }


class CustomerBlotterView(BlotterView):
    """Its member, and supervision, watch a customer here."""

    access = only(*VIEWERS)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        get_object_or_404(customers_for(self.actor), pk=kwargs["customer"])
        return super().get_context_data(**kwargs)


class QuickCancelView(OrderMixin, QuickActionView):
    access = ORDER_SENDERS

    def perform(self) -> str:
        actions.cancel_order(self.order, actor=self.actor)
        return _("Order %(id)s is cancelled.") % {"id": self.order.pk}


class DealsView(SignedInMixin, InstrumentMixin, TemplateView):
    """The panels of negotiated trades, requests for quote and special offers."""

    access = ORDER_SENDERS
    template_name = "trading/deals.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        instrument, today = self.instrument, clock.today()
        requests = requests_for(self.actor).filter(open_qty__gt=0).prefetch_related("replies__firm")[:RECENT]
        running = live_instruments().filter(offer__outcome="", offer__first_day__lte=today, offer__last_day__gte=today)
        allowed = {
            name: instrument.rules.option(name, on=today, variant=instrument.instrument_class)
            for name in ("negotiated_prices", "requests")
        }
        return {
            "instrument": instrument,
            "is_trader": TRADERS.admits(self.actor),
            "allowed": allowed,
            "proposals": proposals_for(self.actor).filter(open_qty__gt=0)[:RECENT],
            "requests": [seen_by(self.actor, each) for each in requests],
            "offers": running.select_related("offer").order_by("symbol")[:RECENT],
        }
