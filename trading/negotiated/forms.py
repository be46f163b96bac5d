from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.codes.models import Capacity
from membership.codes.queries import profile_of
from membership.queries import members_of
from portal.accounts.models import User
from portal.web.forms import PriceField, QuantityField, set_queryset, show_only_when
from trading.orders.forms import EntryForm
from trading.orders.models import Side


class CapacityForm(EntryForm):
    capacity = forms.ChoiceField(label=_("Our capacity"), choices=Capacity, widget=forms.RadioSelect)

    def __init__(self, *args: Any, instrument: Instrument, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ask_for_investor(instrument, trader)
        self.fields["capacity"].initial = profile_of(trader).capacity


class NegotiationForm(CapacityForm):
    side = forms.ChoiceField(label=_("Our side"), choices=Side, widget=forms.RadioSelect)
    qty = QuantityField(label=_("Quantity"))
    price = PriceField(label=_("Price"))
    counterparty = forms.ModelChoiceField[Any](
        None, label=_("Counterparty"), help_text=_("Choose your own firm for a cross with or between its clients.")
    )
    other_capacity = forms.TypedChoiceField(
        label=_("Capacity of the other side"),
        choices=Capacity,
        initial=Capacity.CLIENT,
        required=False,
        empty_value=Capacity.CLIENT.value,
    )
    field_order = ["side", "qty", "price", "capacity"]

    def __init__(self, *args: Any, instrument: Instrument, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, instrument=instrument, trader=trader, **kwargs)
        set_queryset(self, "counterparty", members_of(instrument.market))
        show_only_when("counterparty", [str(trader.organisation_id)], self.fields["other_capacity"])
