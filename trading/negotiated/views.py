from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.accounts.access import SignedInMixin, only
from portal.tables.columns import ActionColumn, BadgeColumn, MomentColumn, PriceColumn, QuantityColumn
from portal.tables.views import DayFilter, Filters, ListView, Table
from portal.templatetags import figures
from portal.web.actions import ActionView
from trading.engine.commands import BUY
from trading.negotiated import actions
from trading.negotiated.forms import CapacityForm, NegotiationForm
from trading.negotiated.queries import proposals_for
from trading.orders.models import Order
from trading.orders.queries import VIEWERS
from trading.orders.views import TRADERS, InstrumentActionView


class ProposalTable(Table):
    id = tables.Column(_("Number"))
    entered_at = MomentColumn(verbose_name=_("Entered"))
    symbol = tables.Column(_("Symbol"), accessor="instrument__symbol")
    firm = tables.Column(_("Entered by"), order_by="firm__name")
    side = tables.Column(_("Its side"))
    counterparty = tables.Column(_("Counterparty"), order_by="counterparty__name")
    qty = QuantityColumn(_("Quantity"))
    price = PriceColumn(_("Price"))
    status = BadgeColumn(_("Status"))
    links = ActionColumn("trading/proposal_links.html")


class ProposalFilters(Filters):
    search_fields = ["instrument__symbol", "instrument__isin", "firm__name", "counterparty__name"]
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Order.Status.choices)
    day = DayFilter("entered_at", "date", label=_("Day"))


class ProposalsView(SignedInMixin, ListView):
    access = only(*VIEWERS)
    title = _("Negotiated trades")
    introduction = _("Enter one from an instrument's trading screen. It is concluded when the other firm confirms it.")
    empty_text = _("There are none yet.")
    table_class = ProposalTable
    filters_class = ProposalFilters

    def get_queryset(self) -> QuerySet[Order]:
        return proposals_for(self.actor)

    def get_hidden_columns(self) -> list[str]:
        return [] if TRADERS.admits(self.actor) else ["links"]


class NegotiateView(InstrumentActionView):
    form_class = NegotiationForm
    title = _("Enter a negotiated trade")
    submit_label = _("Send the trade")
    success_url = reverse_lazy("negotiated_trades")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instrument": self.instrument, "trader": self.actor}

    def get_explanation(self) -> list[StrOrPromise]:
        return [self.book_in_words(), _("The price is checked now, and again when the other firm confirms.")]

    def perform(self, data: dict[str, Any]) -> None:
        is_open = actions.negotiate(instrument=self.instrument, **data, actor=self.actor).order.open_qty
        self.done_message = _("It waits for the other firm to confirm.") if is_open else _("The trade is concluded.")


class ProposalActionView(ActionView):
    access = TRADERS
    success_url = reverse_lazy("negotiated_trades")

    @cached_property
    def proposal(self) -> Order:
        return get_object_or_404(proposals_for(self.actor), pk=self.kwargs["pk"])

    def get_explanation(self) -> list[StrOrPromise]:
        order = self.proposal
        buyer, seller = (order.firm, order.counterparty) if order.side == BUY else (order.counterparty, order.firm)
        facts = {"qty": figures.quantity(order.qty), "price": figures.price(order.price), "name": order.instrument.name}
        text = _("%(buyer)s buys %(qty)s of %(name)s from %(seller)s at %(price)s.")
        return [text % (facts | {"buyer": buyer, "seller": seller})]


class ConfirmView(ProposalActionView):
    form_class = CapacityForm
    title = submit_label = _("Confirm the trade")
    done_message = _("The trade is concluded.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instrument": self.proposal.instrument, "trader": self.actor}

    def perform(self, data: dict[str, Any]) -> None:
        actions.confirm_trade(self.proposal, **data, actor=self.actor)


class EndView(ProposalActionView):
    title = submit_label = _("Call the trade off")
    done_message = _("The trade is called off.")
    is_destructive = True

    def perform(self, data: dict[str, Any]) -> None:
        actions.end_proposal(self.proposal, actor=self.actor)
