import hashlib
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views import View

from portal.accounts.access import SignedInMixin
from portal.rulebook.refusal import RuleViolation
from portal.templatetags import figures
from portal.web.actions import REFUSALS, show_refusal
from trading.orders import actions
from trading.orders.forms import TicketForm, new_client_id
from trading.orders.models import Order
from trading.orders.views import ORDER_SENDERS, InstrumentMixin
from trading.screen.unusual import doubts_about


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
        form = TicketForm(request.POST.copy(), instrument=self.instrument, trader=self.actor)
        answer = (self._ask_again(form.cleaned_data) or self._send(form)) if form.is_valid() else {}
        return render(request, "trading/ticket.html", {"instrument": self.instrument, "form": form} | answer)

    def _ask_again(self, order: dict[str, Any]) -> dict[str, Any]:
        """A confirmation is of these very terms, so an order that is changed after it is asked about afresh."""
        terms = hashlib.sha256(ascii(sorted(order.items())).encode()).hexdigest()
        doubts = [] if self.request.POST.get("confirmed") == terms else list(doubts_about(self.instrument, order))
        return {"doubts": doubts, "terms": terms} if doubts else {}

    def _send(self, form: Any) -> dict[str, Any]:
        try:
            order = actions.place_order(instrument=self.instrument, **form.cleaned_data, actor=self.actor).order
        except REFUSALS as error:
            show_refusal(form, error)
            # With no answer from the engine the id stays, so that sending again is a resend.
            if isinstance(error, RuleViolation):
                form.data["client_id"] = new_client_id()
            return {}
        form.data["client_id"] = new_client_id()
        return {"outcome": _outcome(order)}
