import secrets
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from portal import clock
from portal.rulebook.markets import Market
from portal.web.forms import PriceField, QuantityField, set_choices, show_only_when
from portal.web.vocabulary import choices
from trading.engine.commands import LIMIT, MARKET
from trading.orders.models import Side


def new_client_id() -> str:
    return f"web-{secrets.token_hex(8)}"


class TicketForm(forms.Form):
    # Fixed when the ticket is drawn, so that a double click or a resend is one order.
    client_id = forms.CharField(max_length=64, initial=new_client_id, widget=forms.HiddenInput)
    side = forms.ChoiceField(label=_("Side"), choices=Side, initial=Side.BUY, widget=forms.RadioSelect)
    type = forms.ChoiceField(label=_("Type"), initial=LIMIT)
    validity = forms.ChoiceField(label=_("Validity"))
    qty = QuantityField(label=_("Quantity"))
    price = PriceField(label=_("Price"), required=False)
    show_only_when("type", [LIMIT], price)

    def __init__(self, *args: Any, market: Market, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "type", choices(market.parameter("order_types", on=clock.today()).value))
        set_choices(self, "validity", choices(market.parameter("validities", on=clock.today()).value))

    def clean(self) -> None:
        if self.cleaned_data.get("type") == MARKET:
            self.cleaned_data["price"] = None


class ChangeForm(forms.Form):
    """Sends only what was changed, so that a fill since the page was drawn is not added back."""

    qty = QuantityField(label=_("Open quantity"), show_hidden_initial=True)
    price = PriceField(label=_("Price"), show_hidden_initial=True)

    def clean(self) -> dict[str, Any]:
        if not self.errors and not self.changed_data:
            raise ValidationError(_("Change the quantity, the price or both."))
        return {name: value for name, value in self.cleaned_data.items() if name in self.changed_data}
