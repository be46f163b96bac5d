"""A trader's own choice of what their orders carry."""

from typing import Any

from django import forms
from django.db import transaction
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from membership.codes.models import HIGHEST_SHORT_CODE, AccessCode, Capacity, Investor, TraderProfile
from membership.codes.queries import codes_in_force, profile_of
from portal.accounts.access import only, require_role
from portal.accounts.models import User
from portal.accounts.roles import TRADING_ROLES
from portal.audit.actions import record
from portal.web.actions import ActionView
from portal.web.forms import QuantityField, set_choices

SHORT_CODE: dict[str, Any] = {"required": False, "min_value": 0, "max_value": HIGHEST_SHORT_CODE}


@transaction.atomic
def set_order_defaults(*, actor: User, **defaults: Any) -> None:
    """`defaults` holds an `access_code`, and any of `ORIGIN_FIELDS`. The engine checks them at each order."""
    require_role(actor, *TRADING_ROLES)
    profile = TraderProfile.objects.update_or_create(user=actor, defaults=defaults)[0]
    record("trader.defaults_set", profile, actor=actor, **defaults)


class OriginForm(forms.Form):
    capacity = forms.ChoiceField(label=_("Capacity"), choices=Capacity, widget=forms.RadioSelect)
    investor = forms.ChoiceField(
        label=_("The investor is"),
        choices=[("", _("Declared with each order")), (Investor.PROFESSIONAL.value, Investor.PROFESSIONAL.label)],
        required=False,
        help_text=_("This matters only in instruments for professional investors."),
    )
    client_code = QuantityField(label=_("Short code of the client"), **SHORT_CODE)
    investment_code = QuantityField(label=_("Short code of whoever decides to invest"), **SHORT_CODE)
    execution_code = QuantityField(label=_("Short code of whoever decides how to execute"), **SHORT_CODE)
    algorithmic = forms.BooleanField(label=_("The orders come from an algorithm"), required=False)


class OrderDefaultsForm(OriginForm):
    access_code = forms.ChoiceField(label=_("Access code"), required=False)
    field_order = ["access_code"]

    def __init__(self, *args: Any, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = codes_in_force(trader.organisation_id).exclude(purpose=AccessCode.Purpose.SPONSORED)
        offered = [(each.code, str(each)) for each in codes]
        set_choices(self, "access_code", [("", _("The firm's first code on each market")), *offered])


class OrderDefaultsView(ActionView):
    access = only(*TRADING_ROLES)
    form_class = OrderDefaultsForm
    title = _("Order defaults")
    done_message = _("Your defaults are saved.")
    success_url = reverse_lazy("order_defaults")

    def get_explanation(self) -> list[StrOrPromise]:
        return [_("Your orders carry these, in the browser and over the API, unless an order gives its own.")]

    def get_cancel_url(self) -> str:
        return ""

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {
            "trader": self.actor,
            "initial": forms.model_to_dict(profile_of(self.actor)),
        }

    def perform(self, data: dict[str, Any]) -> None:
        set_order_defaults(**data, actor=self.actor)
