from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import View
from django.views.generic import TemplateView

from instruments.models import Instrument
from portal.accounts.access import PUBLIC, only, signed_in_user
from portal.web.vocabulary import choices
from trading.control.forms import MEASURES
from trading.control.views import CONTROL
from trading.engine.commands import BID_ONLY, BUY, KNOCKED_OUT, MARKET, SELL, TWO_SIDED
from trading.engine.measures import EXCEPTIONAL, STRESSED
from trading.engine.rules import PHASES
from trading.feed.messages import audience_of
from trading.feed.models import PHASE_TONES
from trading.liquidity.queries import may_quote
from trading.orders.forms import TicketForm
from trading.orders.queries import OWNERS
from trading.orders.views import ORDER_SENDERS, TRADERS, InstrumentMixin
from trading.screen.warnings import sale_warnings
from trading.screen.watchlist import watchlist

WORDS = (*PHASES, TWO_SIDED, BID_ONLY, KNOCKED_OUT, "buy_back", "inactive", MARKET, STRESSED, EXCEPTIONAL, BUY, SELL)


class FirstScreenView(View):
    access = PUBLIC

    def get(self, request: HttpRequest) -> HttpResponse:
        first = watchlist(request.user).first()
        return redirect("screen", first.isin) if first else render(request, "trading/no_instruments.html")


def _links(instrument: Instrument, trader: Any) -> list[tuple[str, str]]:
    """The other things that a trader can do in an instrument."""
    may_ask = instrument.suspended_on is not None and "suspended_trade" in instrument.rules.articles
    pages = [
        (_("Quote"), "quote_new", may_quote(instrument, trader)),
        (_("Provider status"), "provider_status", instrument.liquidity_provider_id == trader.organisation_id),
        (_("Ask to trade while it is suspended"), "suspended_trade_new", may_ask),
    ]
    return [(label, reverse(name, args=[instrument.isin])) for label, name, applies in pages if applies]


class ScreenView(InstrumentMixin, TemplateView):
    """Everyone sees the book and the tape. A firm's people also see its orders, and its traders the ticket."""

    access = PUBLIC
    template_name = "trading/screen.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        instrument, user, words = self.instrument, self.request.user, self.request.GET.get("q", "")
        listed = {"watchlist": watchlist(user, words), "shown": instrument.isin}
        if self.request.headers.get("HX-Target") == "watchlist":
            self.template_name = "trading/watchlist.html"
            return listed
        return listed | {
            "instrument": instrument,
            "quoted_per": instrument.rules.classes[instrument.instrument_class].quoted_per,
            "words": words,
            "vocabulary": dict(choices(WORDS)),
            "tones": PHASE_TONES,
            "links": _links(instrument, user) if TRADERS.admits(user) else [],
            "sale_warning": TRADERS.admits(user) and sale_warnings.get()(signed_in_user(self.request), instrument),
            "is_member": audience_of(user) == "member",
            "measures": [(f"control_{name}", form.title) for name, form in MEASURES.items()]
            if CONTROL.admits(user)
            else [],
            "has_blotter": only(*OWNERS).admits(user),
            "form": ORDER_SENDERS.admits(user)
            and TicketForm(instrument=instrument, trader=signed_in_user(self.request), initial={"qty": instrument.lot}),
        }
