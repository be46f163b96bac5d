from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from trading.engine.commands import BUY
from trading.liquidity import actions
from trading.liquidity.forms import ProviderStatusForm, QuoteForm
from trading.liquidity.queries import open_quotes
from trading.orders.views import InstrumentActionView


class QuoteView(InstrumentActionView):
    form_class = QuoteForm
    title = _("Enter a quote")
    submit_label = _("Send the quote")
    done_message = _("The quote is entered.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            self.book_in_words(),
            _("It replaces your firm's previous quote. A side at the same price and no larger keeps its place."),
        ]

    def get_initial(self) -> dict[str, Any]:
        initial: dict[str, Any] = {}
        for order in open_quotes(self.actor).filter(instrument=self.instrument):
            name = "bid" if order.side == BUY else "ask"
            initial |= {name: order.price, f"{name}_qty": order.open_qty}
        return initial

    def perform(self, data: dict[str, Any]) -> None:
        actions.place_quote(instrument=self.instrument, **data, actor=self.actor)


class ProviderStatusView(InstrumentActionView):
    form_class = ProviderStatusForm
    title = _("Liquidity provider's status")
    done_message = _("The status is declared.")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _("Going bid-only withdraws your ask."),
            _("Payment after knock-out withdraws your orders and other firms' bids, and cannot be undone."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_provider_status(self.instrument, **data, actor=self.actor)
