from decimal import Decimal
from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from portal.calculators.kinds import DayField
from portal.casework.forms import NoteForm
from portal.templatetags import figures
from portal.web.forms import PriceField, QuantityField, TextField, set_queryset, statement
from settlement.balances.models import Balance
from settlement.procedures.agents import possible_agents


class AgentForm(NoteForm):
    agent = forms.ModelChoiceField[Any](None, label=_("Agent"), help_text=_("A third firm, which is asked to accept."))
    field_order = ["agent"]

    def offer_agents(self, balance: Balance) -> None:
        """Neither party is offered. One that is sent all the same is refused under its article."""
        parties = [] if self.is_bound else [balance.buyer_id or 0, balance.seller_id or 0]
        set_queryset(self, "agent", possible_agents().exclude(pk__in=parties))


class ReplacementForm(AgentForm):
    day = DayField(
        label=_("It acts from"), required=False, help_text=_("If empty, the first day that the rules allow.")
    )
    field_order = ["agent", "day"]


class AcceptanceForm(NoteForm):
    is_independent = statement(
        _("Our firm does not control the seller, is not controlled by it, and is not in its group.")
    )
    field_order = ["is_independent"]


class NeededNoteForm(forms.Form):
    note = TextField(label=_("Reason"), help_text=_("It goes on the case's timeline."))


class SourceField(forms.ModelChoiceField[Balance]):
    def label_from_instance(self, balance: Balance) -> str:
        facts = {"qty": figures.quantity(balance.owed_qty), "day": date_format(balance.settlement_date)}
        return _("%(balance)s: %(qty)s from %(firm)s, due %(day)s") % (
            facts | {"balance": balance, "firm": balance.deliverer}
        )


class PassOnForm(NoteForm):
    source = SourceField(None, label=_("What your firm is owed"), widget=forms.RadioSelect)
    qty = QuantityField(label=_("Quantity"), min_value=1, required=False, help_text=_("If empty, as much as can be."))
    field_order = ["source", "qty"]


class DeliveryForm(forms.Form):
    qty = QuantityField(label=_("Quantity"), min_value=1)
    day = DayField(label=_("Day of the delivery"))


class TradesForm(forms.Form):
    trades = forms.TypedMultipleChoiceField(label=_("Trades"), coerce=int, widget=forms.CheckboxSelectMultiple)


class OffMarketForm(forms.Form):
    qty = QuantityField(label=_("Quantity"), min_value=1)
    price = PriceField(label=_("Price"), min_value=Decimal("0.000001"), help_text=_("Without accrued interest."))
    day = DayField(label=_("Trade date"))
