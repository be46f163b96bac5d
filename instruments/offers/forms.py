from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Offer
from membership.queries import members_of
from portal.rulebook.markets import Market
from portal.web.forms import (
    ConditionalForm,
    DateField,
    PriceField,
    QuantityField,
    TextField,
    drop_fields,
    set_choices,
    set_queryset,
    show_only_when,
)

Kind = Offer.Kind
FIELDS = {
    Kind.DISTRIBUTION.value: ("price", "members", "criteria", "decision_day", "settlement_date"),
    Kind.TAKEOVER.value: ("kind", "bidder", "securities", "price", "settlement_date"),
    Kind.RIGHTS.value: (),
}
ALWAYS = ("first_day", "last_day", "qty", "dealer")


class OfferForm(ConditionalForm):
    kind = forms.ChoiceField(
        label=_("It pays"),
        choices=[(Kind.TAKEOVER.value, _("Only in cash")), (Kind.EXCHANGE.value, _("Wholly or partly in securities"))],
        widget=forms.RadioSelect,
    )
    bidder = forms.CharField(label=_("Bidder"), max_length=200)
    securities = forms.CharField(label=_("Securities given in exchange"), max_length=300, required=False)
    first_day = DateField(label=_("First day of the offer"))
    last_day = DateField(label=_("Last day of the offer"))
    qty = QuantityField(label=_("Quantity"), min_value=1, max_value=10**12)
    price = PriceField(label=_("Price"), min_value=Decimal("0.000001"), max_value=10**8)
    dealer = forms.ModelChoiceField[Any](None, label=_("Member that is appointed to enter its orders"))
    members = forms.MultipleChoiceField(
        label=_("Open only to"),
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("With none ticked, it is open to every member."),
    )
    criteria = TextField(label=_("How those members were chosen"), required=False)
    decision_day = DateField(label=_("Day on which the issuer decides whether to issue"))
    settlement_date = DateField(label=_("Settlement date of every contract"))
    show_only_when("kind", [Kind.EXCHANGE], securities)

    def __init__(self, *args: Any, market: Market, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.market, self.offer_kind = market, kind
        set_queryset(self, "dealer", members_of(market.code))
        set_choices(self, "members", [(str(each.pk), each.name) for each in members_of(market.code)])
        drop_fields(self, *(name for name in list(self.fields) if name not in (*ALWAYS, *FIELDS[kind])))

    def offer(self) -> Offer:
        data = self.cleaned_data | {"members": [int(each) for each in self.cleaned_data.get("members", [])]}
        return Offer(**{"kind": self.offer_kind, "market": self.market.code} | data)


class OutcomeForm(ConditionalForm):
    outcome = forms.ChoiceField(
        label=_("Outcome"),
        choices=[(each.value, each.label) for each in (Offer.Outcome.ISSUED, Offer.Outcome.VOID)],
        widget=forms.RadioSelect,
    )
    first_day = DateField(label=_("First trading day"), required=False)
    reason = TextField(label=_("What the issuer has decided"), help_text=_("It is published in the Notice."))
    show_only_when("outcome", [Offer.Outcome.ISSUED], first_day)
