from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from instruments.coupons.day_counts import DAY_COUNTS, FREQUENCIES, MOST_EX_DAYS
from instruments.lists.cells import CFI, LARGEST_QUANTITY
from instruments.models import Issuer
from instruments.terms import fields as terms
from membership.fields import LeiField
from membership.queries import members_of
from portal import clock
from portal.calculators.kinds import DayField
from portal.rulebook.markets import MOST_SETTLEMENT_DAYS, Market
from portal.web.forms import (
    DateField,
    PriceField,
    QuantityField,
    TextField,
    UrlField,
    drop_fields,
    set_choices,
    set_queryset,
)
from portal.web.vocabulary import choices

QUANTITY: dict[str, Any] = {"min_value": 1, "max_value": LARGEST_QUANTITY, "required": False}
PRICE: dict[str, Any] = {"min_value": Decimal("0.000001"), "required": False}
OWN = _("If empty, the rulebook's applies.")
PERCENT: dict[str, Any] = {"decimal_places": 2, "min_value": Decimal("0.01"), "max_value": 999, "required": False}


def period_choices(market: Market) -> list[tuple[str, str]]:
    periods = market.option("request_periods_ms", on=clock.today()) or []
    return [(str(ms), _("%(count)d ms") % {"count": ms}) for ms in periods]


class MarketTermsForm(forms.Form):
    """The terms that a list's rows and an instrument share. Those of no use on the market are left out."""

    lot = QuantityField(label=_("Lot"), **QUANTITY)
    ems = QuantityField(label=_("EMS"), **QUANTITY)
    tick_band = forms.ChoiceField(label=_("Tick band"), required=False)
    segment = forms.ChoiceField(label=_("Segment"), required=False)
    settlement_system = forms.ChoiceField(label=_("Settlement system"), required=False)
    settlement_days = QuantityField(
        label=_("Own days to settlement"), help_text=OWN, min_value=1, max_value=MOST_SETTLEMENT_DAYS, required=False
    )
    limit_category = forms.ChoiceField(label=_("Category of price limits"), required=False)
    maturity = DateField(label=_("Maturity"), required=False)
    coupon_frequency = forms.TypedChoiceField(label=_("Coupons a year"), coerce=int, empty_value=None, required=False)
    coupon_rate = PriceField(
        label=_("Coupon, in percent a year"),
        help_text=_("Leave it empty for a floating coupon, which is filed for each period."),
        **PRICE | {"max_value": 100},
    )
    day_count = forms.ChoiceField(label=_("Day count"), required=False)
    accrues_from = DayField(label=_("Interest starts on"), required=False)
    first_coupon = DayField(
        label=_("First coupon"), help_text=_("If empty, coupon dates are counted back from maturity."), required=False
    )
    ex_coupon_days = QuantityField(
        label=_("Settlement days ex coupon"),
        help_text=_("A contract that settles in these last days of a period leaves the coupon with the seller."),
        min_value=0,
        max_value=MOST_EX_DAYS,
        required=False,
    )
    is_guaranteed = forms.BooleanField(label=_("A central counterparty guarantees it"), required=False)
    liquidity_provider = forms.ModelChoiceField[Any](None, label=_("Liquidity provider"), required=False)
    request_period_ms = forms.TypedChoiceField(
        label=_("Period of a request for execution"), coerce=int, empty_value=None, required=False
    )
    specialist = forms.ModelChoiceField[Any](None, label=_("Specialist"), required=False)
    specialist_group = forms.ChoiceField(label=_("Specialists' group"), required=False)
    outstanding = QuantityField(label=_("Number or nominal amount outstanding"), min_value=1, required=False)
    free_float = PriceField(label=_("Free float, in percent"), **PERCENT | {"max_value": 100})
    is_acquirer = forms.BooleanField(label=_("The company was set up to acquire a business"), required=False)
    conversion_ends = DateField(label=_("Last trading day for conversion"), required=False)
    underlying = forms.CharField(label=_("Underlying"), max_length=200, required=False)
    underlying_kind = forms.ChoiceField(label=_("Kind of underlying"), required=False)
    parity = PriceField(label=_("Parity"), **PRICE)
    strike = PriceField(label=_("Strike"), **PRICE)
    barrier = PriceField(label=_("Knock-out level"), **PRICE)
    observation_day = DateField(label=_("Day on which the final amount is observed"), required=False)
    automatic_exercise = forms.BooleanField(label=_("It is exercised automatically at maturity"), required=False)
    kid_url = UrlField(label=_("Address of the KID"), max_length=300, required=False)
    issuer_name = forms.CharField(label=_("Issuer's name"), max_length=200, required=False)
    issuer_lei = LeiField(label=_("Issuer's LEI"), required=False)
    cfi = forms.CharField(
        label=_("CFI code"),
        required=False,
        validators=[RegexValidator(rf"^{CFI.pattern}\Z", _("A CFI code has six capital letters."))],
    )
    # The words for an empty choice, where a subclass gives it a meaning of its own.
    empty_label: StrOrPromise = ""

    def __init__(self, *args: Any, market: Market, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        today = clock.today()
        offered = {
            "tick_band": (_("By its price"), choices(market.tick_bands(on=today))),
            "segment": (_("None"), choices(terms.chosen_segments(market))),
            "settlement_system": (_("That of its segment"), choices(terms.settlement_systems(market, on=today))),
            "limit_category": (_("That of its class"), choices(market.limit_categories(on=today))),
            "request_period_ms": (_("The usual one"), period_choices(market)),
            "coupon_frequency": (_("None"), choices(map(str, FREQUENCIES))),
            "day_count": (_("The usual one, ACT/ACT"), choices(DAY_COUNTS)),
            "specialist_group": (_("None"), choices(terms.specialist_groups(market, on=today))),
            "underlying_kind": (_("Not given"), choices(terms.underlying_kinds(market, on=today))),
        }
        for name, (empty, options) in offered.items():
            set_choices(self, name, [("", self.empty_label or empty), *options])
        for name in ("liquidity_provider", "specialist"):
            set_queryset(self, name, members_of(market.code))
        self.offer(market)
        drop_fields(self, *terms.unused_terms(market, on=today))

    def offer(self, market: Market) -> None:
        """Set the choices of a subclass's own fields."""


class TermsForm(MarketTermsForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    admission_price = PriceField(
        label=_("Reference price"), help_text=_("It does not trade until it has one."), **PRICE
    )
    tick = PriceField(label=_("Own tick"), help_text=OWN, **PRICE)
    order_limit = PriceField(label=_("Own order limit, in percent"), help_text=OWN, **PERCENT)
    static_limit = PriceField(label=_("Own static limit, in percent"), help_text=OWN, **PERCENT)
    dynamic_limit = PriceField(label=_("Own dynamic limit, in percent"), help_text=OWN, **PERCENT)
    is_liquid = forms.BooleanField(label=_("It has a liquid market, which narrows negotiated trades"), required=False)
    restriction = forms.ChoiceField(label=_("For professional investors only, because of"), required=False)
    buy_back = forms.BooleanField(label=_("Buy-back: only the provider may buy"), required=False)
    opens = forms.ChoiceField(label=_("Continuous trading starts"), required=False)
    closes = forms.ChoiceField(label=_("Continuous trading ends"), required=False)
    issuer = forms.ModelChoiceField(
        Issuer.objects.all(), label=_("Issuer's account"), required=False, help_text=_("Its people then file for it.")
    )
    day = DateField(label=_("They apply from"), required=False, help_text=_("If empty, at once."))
    reason = TextField(label=_("Reason"), help_text=_("It is published in the Notice."))
    field_order = ["admission_price", "name"]

    def offer(self, market: Market) -> None:
        today = clock.today()
        set_choices(
            self, "restriction", [("", _("No such restriction")), *choices(terms.own_restrictions(market, on=today))]
        )
        for name, times in zip(("opens", "closes"), market.extended_hours(on=today), strict=True):
            set_choices(self, name, [("", _("As usual")), *choices(times)])
        for name in ("lot", "ems", "tick_band", "liquidity_provider", "request_period_ms"):
            self.fields[name].required = True
        for name in terms.CHANGEABLE:
            # Only what was changed on the page is sent, so that it cannot undo a colleague's change.
            self.fields[name].show_hidden_initial = True
        if self.initial["admission_price"] is not None:
            drop_fields(self, "admission_price")
        if self.initial["segment"] not in ("", *terms.chosen_segments(market)):
            drop_fields(self, "segment")
