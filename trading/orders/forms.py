import secrets
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from membership.codes.models import ORIGIN_FIELDS, Investor
from membership.codes.queries import codes_in_force, profile_of
from membership.queries import own_memberships
from portal import clock
from portal.accounts.models import User
from portal.accounts.roles import Role
from portal.web.forms import (
    DateField,
    PriceField,
    QuantityField,
    applies,
    drop_fields,
    set_choices,
    set_queryset,
    show_only_when,
)
from portal.web.vocabulary import choices
from trading.engine.commands import GTD, ICEBERG, LIMIT, PRICED, QUOTE, STOPS
from trading.orders.models import Side
from trading.orders.queries import orders_for


def new_client_id() -> str:
    return f"web-{secrets.token_hex(8)}"


class EntryForm(forms.Form):
    # Fixed when the form is drawn, so that a double click or a resend has one effect.
    client_id = forms.CharField(max_length=64, initial=new_client_id, widget=forms.HiddenInput)

    def ask_for_investor(self, instrument: Instrument, trader: User) -> None:
        """Where it matters. A customer's status is its member's to declare."""
        if instrument.is_for_professionals and not trader.has_role(Role.CUSTOMER):
            self.fields["investor"] = forms.ChoiceField(
                label=_("The investor is"),
                choices=[("", _("Not declared")), *Investor.choices],
                required=False,
                initial=profile_of(trader).investor,
                help_text=_("This instrument is for professional investors."),
            )
            # The engine refuses an order that does not say, and names the article.
            vars(self.fields["investor"])["is_conditional"] = True

    def clean(self) -> None:
        data = self.cleaned_data
        if origin := {name: data.pop(name) for name in ORIGIN_FIELDS if name in data}:
            data["origin"] = origin


class InstrumentField(forms.ModelChoiceField[Instrument]):
    def __init__(self, **options: Any) -> None:
        super().__init__(None, label=_("Instrument"), to_field_name="isin", **options)

    def label_from_instance(self, instrument: Instrument) -> str:
        return f"{instrument.symbol} · {instrument.name}"


class TicketForm(EntryForm):
    side = forms.ChoiceField(label=_("Side"), choices=Side, initial=Side.BUY, widget=forms.RadioSelect)
    type = forms.ChoiceField(label=_("Type"), initial=LIMIT)
    validity = forms.ChoiceField(label=_("Validity"))
    qty = QuantityField(label=_("Quantity"))
    price = PriceField(label=_("Price"), required=False)
    stop_price = PriceField(label=_("Stop price"), required=False)
    peak = QuantityField(label=_("Peak"), required=False)
    random_peak = forms.BooleanField(label=_("Vary the later peaks"), required=False)
    expires = DateField(label=_("Last day"), required=False)
    session = forms.ChoiceField(label=_("Last session"), required=False)
    show_only_when("type", PRICED, price)
    show_only_when("type", STOPS, stop_price)
    show_only_when("type", [ICEBERG], peak, random_peak)
    show_only_when("validity", [GTD], expires)

    def __init__(self, *args: Any, instrument: Instrument, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ask_for_investor(instrument, trader)
        market, today = instrument.rules, clock.today()
        types = market.order_types(on=today, segment=instrument.segment)
        set_choices(self, "type", choices(name for name in types if name != QUOTE))
        set_choices(
            self, "validity", choices(market.parameter("validities", on=today, variant=instrument.segment).value)
        )
        if ends := market.extended_hours(on=today)[1]:
            set_choices(self, "session", [("", _("The instrument's own")), *choices(ends)])
        else:
            drop_fields(self, "session")

    def clean(self) -> None:
        """What was typed in a field that the page has since hidden is not sent."""
        for name in [name for name in self.fields if not applies(self, name)]:
            self.cleaned_data.pop(name, None)
        super().clean()


class ChangeForm(forms.Form):
    """Sends only what was changed, so that a fill since the page was drawn is not added back."""

    qty = QuantityField(label=_("Open quantity"), show_hidden_initial=True)
    price = PriceField(label=_("Price"), show_hidden_initial=True)
    stop_price = PriceField(label=_("Stop price"), show_hidden_initial=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        drop_fields(self, *(name for name in ("price", "stop_price") if self.initial[name] is None))

    def clean(self) -> dict[str, Any]:
        if not self.errors and not self.changed_data:
            raise ValidationError(_("Change the quantity or a price."))
        return {name: value for name, value in self.cleaned_data.items() if name in self.changed_data}


class MassCancelForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), required=False)
    instrument = InstrumentField(required=False, empty_label=_("Every instrument"))
    access_code = forms.TypedChoiceField(label=_("Access code"), required=False, empty_value=None)
    side = forms.TypedChoiceField(
        label=_("Side"), choices=[("", _("Both sides")), *Side.choices], required=False, empty_value=None
    )

    def __init__(self, *args: Any, trader: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        markets = [(each.market, each.rules.name) for each in own_memberships(trader)]
        set_choices(self, "market", [("", _("Every market")), *markets])
        codes = [(each.code, each.code) for each in codes_in_force(trader.organisation_id)]
        set_choices(self, "access_code", [("", _("Every access code")), *codes])
        drop_fields(self, *(["market", "access_code"] if trader.has_role(Role.CUSTOMER) else []))
        resting = orders_for(trader).filter(open_qty__gt=0).values("instrument")
        # Once the page is drawn, an instrument stays a valid answer even if its last order goes.
        set_queryset(self, "instrument", Instrument.objects.filter(Q() if self.is_bound else Q(isin__in=resting)))
