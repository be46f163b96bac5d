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

from portal import clock
from portal.accounts.access import SignedInMixin, only
from portal.tables.columns import BadgeColumn, MomentColumn, QuantityColumn
from portal.tables.views import Filters, ListView, Table
from portal.templatetags import figures
from portal.web.actions import ActionView
from trading.orders.models import Order
from trading.orders.queries import VIEWERS
from trading.orders.views import TRADERS, InstrumentActionView
from trading.requests import actions
from trading.requests.forms import ExecutionForm, RequestForm, ResponseForm
from trading.requests.queries import requests_for, seen_by, with_requester


class RequestTable(Table):
    id = tables.Column(_("Request"), linkify=("request", [tables.A("pk")]))
    entered_at = MomentColumn(verbose_name=_("Entered"))
    ends_at = MomentColumn(verbose_name=_("Ends"), format="H:i:s")
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    requester = tables.Column(_("From"), default=_("Anonymous"))
    qty = QuantityColumn(_("Quantity"))
    status = BadgeColumn(_("Status"))


class RequestFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "requester"]
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Order.Status.choices)


class RequestsView(SignedInMixin, ListView):
    access = only(*VIEWERS)
    title = _("Requests for quote")
    introduction = _("Send one from a bond's or an ETF's trading screen. Authorised firms also see those open to them.")
    empty_text = _("There are none now.")
    table_class = RequestTable
    filters_class = RequestFilters

    def get_queryset(self) -> QuerySet[Order]:
        return with_requester(requests_for(self.actor), self.actor)


class NewRequestView(InstrumentActionView):
    form_class = RequestForm
    title = _("Request quotes")
    submit_label = _("Send the request")
    done_message = _("The request is sent. Responses appear here as they come.")

    @cached_property
    def least_qty(self) -> int:
        instrument = self.instrument
        size = instrument.rules.option("request_size", on=clock.today(), variant=instrument.instrument_class)
        return size["least_ems"] * instrument.ems if size else instrument.lot

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {"qty": self.least_qty}
        return super().get_form_kwargs() | {"instrument": self.instrument, "trader": self.actor, "initial": initial}

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            self.book_in_words(),
            _("A request is for at least %(qty)s.") % {"qty": figures.quantity(self.least_qty)},
        ]

    def perform(self, data: dict[str, Any]) -> None:
        entered = actions.request_quotes(instrument=self.instrument, **data, actor=self.actor)
        self.success_url = reverse("request", args=[entered.order.pk])


class RequestMixin(SignedInMixin):
    kwargs: dict[str, Any]

    @cached_property
    def asked(self) -> Order:
        return get_object_or_404(requests_for(self.actor).prefetch_related("replies__firm"), pk=self.kwargs["pk"])


class RequestView(RequestMixin, TemplateView):
    access = only(*VIEWERS)
    template_name = "trading/request.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        may_act = self.asked.open_qty and TRADERS.admits(self.actor)
        return {"seen": seen_by(self.actor, self.asked), "order": self.asked, "may_act": may_act}


class RequestActionView(RequestMixin, ActionView):
    access = TRADERS

    def get_caption(self) -> StrOrPromise:
        facts = {"id": self.asked.pk, "qty": figures.quantity(self.asked.qty), "symbol": self.asked.instrument.symbol}
        return _("Request %(id)s · %(qty)s %(symbol)s") % facts

    def get_success_url(self) -> str:
        return reverse("request", args=[self.asked.pk])


class RespondView(RequestActionView):
    form_class = ResponseForm
    title = _("Respond to the request")
    submit_label = _("Send the response")
    done_message = _("The response is sent.")

    def get_form_kwargs(self) -> dict[str, Any]:
        side = seen_by(self.actor, self.asked).side
        return super().get_form_kwargs() | {"asked": side, "initial": {"qty": self.asked.qty}}

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("A response is binding until the request ends, and only the requester sees it.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.respond(self.asked, **data, actor=self.actor)


class ExecuteView(RequestActionView):
    form_class = ExecutionForm
    title = submit_label = _("Trade with the best response")
    done_message = _("The trade is concluded.")

    def get_initial(self) -> dict[str, Any]:
        return {"side": seen_by(self.actor, self.asked).side}

    def get_explanation(self) -> list[StrOrPromise]:
        best = {}
        for response in reversed(seen_by(self.actor, self.asked).responses):
            if response.order.open_qty:
                best[response.order.side] = response.order.price
        prices = {side: figures.price(best.get(side)) for side in ("buy", "sell")}
        return [_("The best bid in response is now %(buy)s, and the best ask %(sell)s.") % prices]

    def perform(self, data: dict[str, Any]) -> None:
        actions.execute_request(self.asked, **data, actor=self.actor)
