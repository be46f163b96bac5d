from typing import get_args

from django import forms
from django.utils.translation import gettext_lazy as _

from portal.web.forms import PriceField, QuantityField
from portal.web.vocabulary import TERMS
from trading.engine.commands import ProviderStatus
from trading.orders.forms import EntryForm


class QuoteForm(EntryForm):
    bid = PriceField(label=_("Bid"), required=False)
    bid_qty = QuantityField(label=_("Quantity bid"), required=False)
    ask = PriceField(label=_("Ask"), required=False)
    ask_qty = QuantityField(label=_("Quantity offered"), required=False)


class ProviderStatusForm(forms.Form):
    status = forms.ChoiceField(
        label=_("Status"), choices=[(name, TERMS[name]) for name in get_args(ProviderStatus)], widget=forms.RadioSelect
    )
