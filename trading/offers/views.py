from typing import Any

from django import forms
from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.models import Offer
from instruments.offers.actions import offer_facts
from portal.web.forms import QuantityField, ReasonForm
from trading.engine.commands import BUY, OFFER, SELL
from trading.offers.cancellations import ask_to_cancel
from trading.orders.actions import place_order
from trading.orders.forms import EntryForm
from trading.orders.models import Side
from trading.orders.sending import member_behind
from trading.orders.views import ORDER_SENDERS, TRADERS, InstrumentActionView, OrderActionView


class OfferOrderForm(EntryForm):
    side = forms.ChoiceField(label=_("Side"), choices=Side, widget=forms.RadioSelect)
    qty = QuantityField(label=_("Quantity"))


class OfferOrderView(InstrumentActionView):
    access = ORDER_SENDERS
    form_class = OfferOrderForm
    title = _("Take part in the offer")
    submit_label = _("Send the order")

    @property
    def offer(self) -> Offer:
        offer: Offer | None = self.instrument.offer
        if offer is None or offer.kind == Offer.Kind.RIGHTS:
            raise Http404
        return offer

    def get_form(self, form_class: Any = None) -> OfferOrderForm:
        form = OfferOrderForm(**self.get_form_kwargs())
        form.ask_for_investor(self.instrument, self.actor)
        return form

    def get_initial(self) -> dict[str, Any]:
        is_dealer = self.offer.dealer_id == member_behind(self.actor)[0]
        return {"side": SELL if is_dealer == (self.offer.kind == Offer.Kind.DISTRIBUTION) else BUY}

    def get_explanation(self) -> list[StrOrPromise]:
        terms = " · ".join(f"{label}: {words}" for label, words in offer_facts(self.offer))
        return [
            terms,
            _("The order trades at the offer's price, in order of time. Its rest waits until the offer ends."),
        ]

    def perform(self, data: dict[str, Any]) -> None:
        order = place_order(instrument=self.instrument, type=OFFER, **data, actor=self.actor).order
        self.done_message = _("Order %(id)s is entered. Filled so far: %(qty)d.") % {
            "id": order.pk,
            "qty": order.filled_qty,
        }


class AskToCancelView(OrderActionView):
    access = TRADERS
    form_class = ReasonForm
    title = _("Ask the venue to cancel the acceptance")
    submit_label = _("Send the request")

    def get_success_url(self) -> str:
        return str(self.success_url or super().get_success_url())

    def perform(self, data: dict[str, Any]) -> None:
        case = ask_to_cancel(self.order, **data, actor=self.actor)
        self.success_url, self.made = case.get_absolute_url(), {"case": case.reference}
        self.done_message = _("It is filed as %(case)s. %(next)s") % {"case": case, "next": case.stage.next_step}
