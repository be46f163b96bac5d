from functools import cached_property
from typing import Any

from django.forms import model_to_dict
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.models import AccessCode, Membership
from membership.queries import FIRM_MANAGERS, own_access_codes, own_memberships, profile_of
from membership.trading_options import actions, forms
from membership.views import MeasureView
from portal.accounts.access import only
from portal.accounts.roles import TRADING_ROLES
from portal.web.actions import ActionView


class OrderDefaultsView(ActionView):
    access = only(*TRADING_ROLES)
    form_class = forms.OrderDefaultsForm
    title = _("Order defaults")
    done_message = _("Your defaults are saved.")
    success_url = reverse_lazy("order_defaults")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Your orders carry these, in the browser and over the API, unless an order gives its own.")]

    def get_cancel_url(self) -> str:
        return ""

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"trader": self.actor, "initial": model_to_dict(profile_of(self.actor))}

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_order_defaults(**data, actor=self.actor)


class SelfMatchView(ActionView):
    access = only(*FIRM_MANAGERS)
    form_class = forms.SelfMatchForm
    title = _("Self-match prevention")
    done_message = _("The access code's option is saved.")
    success_url = reverse_lazy("own_firm")

    @cached_property
    def code(self) -> AccessCode:
        return get_object_or_404(own_access_codes(self.actor), pk=self.kwargs["pk"])

    def get_caption(self) -> StrOrPromise:
        return f"{self.code} · {self.code.membership.rules.name}"

    def get_explanation(self) -> list[StrOrPromise]:
        return [
            _(
                "In continuous trading, what is left of an incoming order is then cancelled "
                "where it would meet an order of the same access code. Auctions ignore this."
            )
        ]

    def get_initial(self) -> dict[str, Any]:
        return {"is_on": self.code.prevents_self_match}

    def perform(self, data: dict[str, Any]) -> None:
        actions.set_self_match_prevention(self.code, **data, actor=self.actor)


class AskToRespondView(MeasureView):
    access = only(*FIRM_MANAGERS)
    title = submit_label = _("Ask to respond to requests for quote")
    done_message = _("Your request is with the venue's staff.")

    @cached_property
    def membership(self) -> Membership:
        return get_object_or_404(own_memberships(self.actor), pk=self.kwargs["pk"])

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Once staff authorise it, your firm's traders see other members' requests and can respond.")]

    def perform(self, data: dict[str, Any]) -> None:
        actions.ask_to_respond(self.membership, actor=self.actor)


class ResponderView(MeasureView):
    access = only(*actions.AUTHORISERS)
    form_class = forms.ResponderForm
    title = _("Responding to requests for quote")
    done_message = _("The decision is saved, and the firm has been told.")

    def perform(self, data: dict[str, Any]) -> None:
        actions.decide_on_responder(self.membership, **data, actor=self.actor)
