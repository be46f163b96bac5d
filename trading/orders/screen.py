"""The trading screen, and the parts of it that are fetched again."""

from functools import partial
from typing import Any

from django.db.models import Case, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import View
from django.views.generic import TemplateView

from instruments.models import Instrument
from membership.customers.queries import customers_for
from portal import clock
from portal.accounts.access import PUBLIC, SignedInMixin, only, signed_in_user
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from portal.web.actions import REFUSALS, refusal_text, show_refusal
from portal.web.vocabulary import choices
from trading.engine.commands import BID_ONLY, KNOCKED_OUT, MARKET, TWO_SIDED
from trading.engine.rules import PHASES
from trading.liquidity.queries import may_quote
from trading.orders import actions
from trading.orders.forms import TicketForm, new_client_id
from trading.orders.models import Order
from trading.orders.queries import OWNERS, VIEWERS, fills_for, orders_for
from trading.orders.views import ORDER_SENDERS, TRADERS, InstrumentMixin, OrderMixin

WATCHED = 20
RECENT = 10
MOST_OPEN_SHOWN = 50
PROVIDER_STATES = (TWO_SIDED, BID_ONLY, KNOCKED_OUT, "buy_back", "inactive")


def _watchlist(words: str) -> QuerySet[Instrument]:
    found = Instrument.objects.exclude(status=Instrument.Status.DELISTED)
    for word in words.replace("\0", "").split()[:5]:
        found = found.filter(Q(symbol__icontains=word) | Q(name__icontains=word) | Q(isin__icontains=word))
    has_prices = Q(book__best_bid__isnull=False) | Q(book__best_ask__isnull=False) | Q(book__last_price__isnull=False)
    return found.order_by(Case(When(has_prices, then=0), default=1), "symbol")[:WATCHED]


class FirstScreenView(View):
    access = PUBLIC

    def get(self, request: HttpRequest) -> HttpResponse:
        first = _watchlist("").first()
        return redirect("screen", first.isin) if first else render(request, "trading/no_instruments.html")


def _links(instrument: Instrument, trader: Any) -> list[tuple[str, str]]:
    """The other things that a trader can do in an instrument."""
    option = partial(instrument.rules.option, on=clock.today(), variant=instrument.instrument_class)
    pages = [
        (_("Quote"), "quote_new", may_quote(instrument, trader)),
        (_("Provider status"), "provider_status", instrument.liquidity_provider_id == trader.organisation_id),
        (_("Negotiated trade"), "negotiated_new", option("negotiated_prices")),
        (_("Request for quote"), "request_new", option("requests")),
    ]
    return [(label, reverse(name, args=[instrument.isin])) for label, name, applies in pages if applies]


class ScreenView(InstrumentMixin, TemplateView):
    """Everyone sees the book and the tape. A firm's people also see its orders, and its traders the ticket."""

    access = PUBLIC
    template_name = "trading/screen.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        instrument, user, words = self.instrument, self.request.user, self.request.GET.get("q", "")[:100]
        if self.request.headers.get("HX-Target") == "watchlist":
            self.template_name = "trading/watchlist.html"
        return {
            "instrument": instrument,
            "watchlist": _watchlist(words),
            "words": words,
            "vocabulary": dict(choices([*PHASES, *PROVIDER_STATES, MARKET])),
            "links": _links(instrument, user) if TRADERS.admits(user) else [],
            "has_blotter": only(*OWNERS).admits(user),
            "form": ORDER_SENDERS.admits(user)
            and TicketForm(instrument=instrument, trader=signed_in_user(self.request), initial={"qty": instrument.lot}),
        }


def _outcome(order: Order) -> str:
    if order.is_asleep:
        text = _("Order %(id)s waits for its stop price.")
    elif not order.filled_qty:
        text = (
            _("Order %(id)s is on the book.") if order.open_qty else _("Order %(id)s did not trade, and is cancelled.")
        )
    elif order.status == Order.Status.FILLED:
        text = _("Order %(id)s is filled: %(qty)s at %(price)s.")
    elif order.open_qty:
        text = _("Order %(id)s traded %(qty)s at %(price)s, and the rest is on the book.")
    else:
        text = _("Order %(id)s traded %(qty)s at %(price)s, and the rest is cancelled.")
    return text % {
        "id": order.pk,
        "qty": figures.quantity(order.filled_qty),
        "price": figures.price(order.average_price),
    }


class TicketView(SignedInMixin, InstrumentMixin, View):
    access = ORDER_SENDERS

    def post(self, request: HttpRequest, isin: str) -> HttpResponse:
        typed = request.POST.copy()
        form, outcome = TicketForm(typed, instrument=self.instrument, trader=self.actor), ""
        if form.is_valid():
            try:
                outcome = _outcome(
                    actions.place_order(instrument=self.instrument, **form.cleaned_data, actor=self.actor).order
                )
                typed["client_id"] = new_client_id()
            except REFUSALS as error:
                show_refusal(form, error)
                # With no answer from the engine the id stays, so that sending again is a resend.
                if isinstance(error, RuleViolation):
                    typed["client_id"] = new_client_id()
        return render(request, "trading/ticket.html", {"instrument": self.instrument, "form": form, "outcome": outcome})


class BlotterView(SignedInMixin, TemplateView):
    access = only(*OWNERS)
    template_name = "trading/blotter.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        orders, fills = orders_for(self.actor), fills_for(self.actor)
        if "customer" in kwargs:
            orders, fills = orders.filter(customer=kwargs["customer"]), fills.filter(order__customer=kwargs["customer"])
        resting = list(orders.filter(open_qty__gt=0)[:MOST_OPEN_SHOWN])
        return {
            "orders": [*resting, *orders.filter(open_qty=0).order_by("-last_seq")[: RECENT // 2]],
            "fills": fills[:RECENT],
            "is_of_customer": "customer" in kwargs,
            "may_trade": ORDER_SENDERS.admits(self.actor),
        }


class CustomerBlotterView(BlotterView):
    """Its member, and supervision, watch a customer here."""

    access = only(*VIEWERS)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        get_object_or_404(customers_for(self.actor), pk=kwargs["customer"])
        return super().get_context_data(**kwargs)


class QuickCancelView(OrderMixin, View):
    access = ORDER_SENDERS

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            actions.cancel_order(self.order, actor=self.actor)
            context = {"tone": "success", "text": _("Order %(id)s is cancelled.") % {"id": pk}}
        except REFUSALS as error:
            context = {"tone": "error", "text": refusal_text(error)}
        return render(request, "trading/result.html", context)
