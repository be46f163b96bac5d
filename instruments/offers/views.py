from typing import Any

from django.http import Http404
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.models import Offer
from instruments.offers import actions
from instruments.offers.forms import OfferForm, OutcomeForm
from instruments.status_views import LISTERS, StatusView


class TakeoverView(StatusView):
    access = LISTERS
    form_class = OfferForm
    title = _("Open a takeover book")
    submit_label = _("Open it, and publish the Notice")

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "It runs beside the instrument's own book. "
                "For an exchange, give the value of what is offered as the price."
            )
        ]

    def get_form(self, form_class: Any = None) -> OfferForm:
        if Offer.Kind.TAKEOVER not in self.instrument.rules.articles:
            raise Http404
        self.form = OfferForm(market=self.instrument.rules, kind=Offer.Kind.TAKEOVER, **self.get_form_kwargs())
        return self.form

    def perform(self, data: dict[str, Any]) -> None:
        actions.open_takeover(self.instrument, self.form.offer(), actor=self.actor)


class OutcomeView(StatusView):
    access = LISTERS
    form_class = OutcomeForm
    title = _("Conclude the distribution")
    submit_label = _("Conclude it, and publish the Notice")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("If the issue has failed, the instrument is delisted and each of its contracts is void.")]

    def get_initial(self) -> dict[str, Any]:
        return {"first_day": self.instrument.first_day}

    def perform(self, data: dict[str, Any]) -> None:
        actions.conclude_distribution(self.instrument, **data, actor=self.actor)
