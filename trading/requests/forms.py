from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.codes.queries import responders_on
from portal import clock
from portal.accounts.models import User
from portal.web.forms import PriceField, QuantityField, drop_fields, set_queryset, show_only_when
from trading.orders.forms import EntryForm
from trading.orders.models import Side

# Far above any rule's limit on seconds or responses, and well within what the tables hold.
MOST_COUNTED = 100_000


class RequestForm(EntryForm):
    qty = QuantityField(label=_("Quantity"))
    side = forms.TypedChoiceField(
        label=_("Side"), choices=[("", _("Do not say")), *Side.choices], required=False, empty_value=None
    )
    anonymous = forms.BooleanField(label=_("Keep our name from the responders"), required=False)
    to = forms.ModelMultipleChoiceField[Any](
        None,
        label=_("Addressees"),
        help_text=_("With none ticked, every authorised responder sees it. An anonymous request has none."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    seconds = QuantityField(label=_("Seconds for which it stays open"), required=False, max_value=MOST_COUNTED)
    limit_price = PriceField(
        label=_("Execute by itself at this price or better"), required=False, help_text=_("If empty, you execute it.")
    )
    least_responses = QuantityField(
        label=_("But only with this many responses"), required=False, max_value=MOST_COUNTED
    )
    show_only_when("side", Side.values, limit_price, least_responses)

    def __init__(self, *args: Any, instrument: Instrument, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ask_for_investor(instrument, trader)
        market, today = instrument.rules, clock.today()
        set_queryset(self, "to", responders_on(market.code).exclude(pk=trader.organisation_id or 0))
        if not (market.option("requests", on=today) or {}).get("requester_sets_period"):
            drop_fields(self, "seconds")
        if "conditions_seconds" not in (market.option("request_limits", on=today) or {}):
            drop_fields(self, "limit_price", "least_responses")


class ResponseForm(EntryForm):
    qty = QuantityField(label=_("Quantity"))
    bid = PriceField(label=_("Bid"), required=False)
    ask = PriceField(label=_("Ask"), required=False)

    def __init__(self, *args: Any, asked: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if asked:
            unwanted, wanted = ("bid", "ask") if asked == Side.BUY else ("ask", "bid")
            drop_fields(self, unwanted)
            self.fields[wanted].required = True


class ExecutionForm(forms.Form):
    side = forms.ChoiceField(label=_("Our side"), choices=Side, widget=forms.RadioSelect)
