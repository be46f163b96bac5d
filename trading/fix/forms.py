from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from membership.codes.defaults import OriginForm
from membership.codes.queries import codes_in_force
from membership.customers.models import Customer
from portal.web.forms import QuantityField, set_choices, set_queryset
from trading.fix.actions import HIGHEST_RATE_LIMIT
from trading.fix.models import FixSession

Kind = FixSession.Kind


def _cancel_on_disconnect() -> forms.BooleanField:
    return forms.BooleanField(label=_("Cancel its orders whenever it is disconnected, or logs out"), required=False)


class SessionForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=[(each.value, each.label) for each in (Kind.TRADING, Kind.DROP_COPY)],
        initial=Kind.TRADING.value,
        widget=forms.RadioSelect,
        help_text=_("A drop copy enters nothing. It reports the firm's orders on the access code's market."),
    )
    access_code = forms.ChoiceField(label=_("Access code"))
    customer = forms.ModelChoiceField[Customer](
        None,
        label=_("Direct-access customer"),
        required=False,
        empty_label=_("None"),
        help_text=_(
            "For a customer's own session, or a drop copy of its orders. A sponsored customer's code implies it."
        ),
    )
    comp_id = forms.CharField(
        label=_("SenderCompID"), required=False, max_length=32, help_text=_("Leave it empty to be given one.")
    )
    cancels_on_disconnect = _cancel_on_disconnect()

    def __init__(self, *args: Any, firm_id: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = [(each.code, f"{each.get_market_display()} · {each}") for each in codes_in_force(firm_id)]
        set_choices(self, "access_code", codes)
        set_queryset(self, "customer", Customer.objects.filter(sponsor=firm_id))


class OptionsForm(OriginForm):
    cancels_on_disconnect = _cancel_on_disconnect()
    field_order = ["cancels_on_disconnect"]


class RateLimitForm(forms.Form):
    rate_limit = QuantityField(label=_("Most messages a second"), min_value=1, max_value=HIGHEST_RATE_LIMIT)
