from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.importer import LARGEST_QUANTITY
from instruments.terms.fields import CHANGEABLE, own_restrictions, unused_terms
from membership.queries import members_of
from portal import clock
from portal.rulebook.markets import Market
from portal.web.forms import DateField, PriceField, QuantityField, TextField, drop_fields, set_choices, set_queryset
from portal.web.vocabulary import choices

QUANTITY: dict[str, Any] = {"min_value": 1, "max_value": LARGEST_QUANTITY, "required": False}
OWN = _("If empty, the rulebook's applies.")
PERCENT: dict[str, Any] = {"decimal_places": 2, "min_value": Decimal("0.01"), "max_value": 999, "required": False}


class MarketTermsForm(forms.Form):
    """The terms that a list's rows and an instrument share. Those of no use on the market are left out."""

    lot = QuantityField(label=_("Lot"), **QUANTITY)
    ems = QuantityField(label=_("EMS"), **QUANTITY)
    tick_band = forms.ChoiceField(label=_("Tick band"), required=False)
    segment = forms.ChoiceField(label=_("Segment"), required=False)
    limit_category = forms.ChoiceField(label=_("Category of price limits"), required=False)
    maturity = DateField(label=_("Maturity"), required=False)
    liquidity_provider = forms.ModelChoiceField[Any](None, label=_("Liquidity provider"), required=False)
    # The words for an empty choice, where a subclass gives it a meaning of its own.
    empty_label: StrOrPromise = ""

    def __init__(self, *args: Any, market: Market, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        today = clock.today()
        bands = choices(market.tick_bands(on=today))
        set_choices(self, "tick_band", [("", self.empty_label), *bands] if self.empty_label else bands)
        set_choices(self, "segment", [("", self.empty_label or _("None")), *choices(market.segments)])
        categories = choices(market.limit_categories(on=today))
        set_choices(self, "limit_category", [("", self.empty_label or _("That of its class")), *categories])
        set_queryset(self, "liquidity_provider", members_of(market.code))
        self.fields["tick_band"].required = not self.empty_label
        self.offer(market)
        drop_fields(self, *unused_terms(market, on=today))

    def offer(self, market: Market) -> None:
        """Set the choices of a subclass's own fields."""


class TermsForm(MarketTermsForm):
    tick = PriceField(label=_("Own tick"), min_value=Decimal("0.000001"), required=False, help_text=OWN)
    order_limit = PriceField(label=_("Own order limit, in percent"), help_text=OWN, **PERCENT)
    static_limit = PriceField(label=_("Own static limit, in percent"), help_text=OWN, **PERCENT)
    dynamic_limit = PriceField(label=_("Own dynamic limit, in percent"), help_text=OWN, **PERCENT)
    is_liquid = forms.BooleanField(label=_("It has a liquid market, which narrows negotiated trades"), required=False)
    is_guaranteed = forms.BooleanField(label=_("A central counterparty guarantees it"), required=False)
    restriction = forms.ChoiceField(label=_("For professional investors only, because of"), required=False)
    secondary_providers = forms.ModelMultipleChoiceField[Any](
        None, label=_("Secondary providers and market makers"), required=False, widget=forms.CheckboxSelectMultiple
    )
    request_period_ms = forms.TypedChoiceField(label=_("Period of a request for execution"), coerce=int)
    buy_back = forms.BooleanField(label=_("Buy-back: only the provider may buy"), required=False)
    opens = forms.ChoiceField(label=_("Continuous trading starts"), required=False)
    closes = forms.ChoiceField(label=_("Continuous trading ends"), required=False)
    reason = TextField(label=_("Reason"), help_text=_("It is published in the Notice."))

    def offer(self, market: Market) -> None:
        today = clock.today()
        periods = sorted(market.option("request_periods_ms", on=today) or [])
        set_choices(self, "request_period_ms", [(str(ms), _("%(count)d ms") % {"count": ms}) for ms in periods])
        set_choices(self, "restriction", [("", _("No such restriction")), *choices(own_restrictions(market, on=today))])
        set_queryset(self, "secondary_providers", members_of(market.code))
        for name, times in zip(("opens", "closes"), market.extended_hours(on=today), strict=True):
            set_choices(self, name, [("", _("As usual")), *choices(times)])
        for name in ("lot", "ems", "maturity", "liquidity_provider"):
            self.fields[name].required = True
        for name in CHANGEABLE:
            # Only what was changed on the page is sent, so that it cannot undo a colleague's change.
            self.fields[name].show_hidden_initial = True
