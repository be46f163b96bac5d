from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from membership.models import Firm
from portal.templatetags import figures
from portal.web.forms import (
    ConditionalForm,
    PriceField,
    QuantityField,
    TextField,
    drop_fields,
    set_choices,
    show_only_when,
)
from trading.contracts.models import Way
from trading.error_trades.models import ErrorRequest
from trading.error_trades.terms import DIVISIBLE, PRICED
from trading.error_trades.theoretical import METHODS, OBJECTIVE
from trading.error_trades.thresholds import PHASES, UNDERLYINGS
from trading.error_trades.worksheet import Worksheet
from trading.orders.models import Fill

MOST_TRADES = 900
LEAST_PRICE = Decimal("0.000001")
Procedure = ErrorRequest.Procedure


class TradesField(forms.MultipleChoiceField):
    """Takes any trade's number, so that the action can refuse one under its article."""

    widget = forms.CheckboxSelectMultiple

    def clean(self, value: Any) -> list[int]:
        if not value:
            raise ValidationError(_("Choose at least one contract."))
        if len(value) > MOST_TRADES:
            raise ValidationError(_("A request holds at most %(most)d contracts.") % {"most": MOST_TRADES})
        return [QuantityField(min_value=1).clean(each) for each in value]


class TermsForm(ConditionalForm):
    optional = ("qty",)
    way = forms.ChoiceField(label=_("Measure"), choices=Way.choices, widget=forms.RadioSelect)
    price = PriceField(
        label=_("Price"),
        help_text=_("A cash adjustment pays the difference between this and each contract's price."),
        min_value=LEAST_PRICE,
        required=False,
    )
    qty = QuantityField(label=_("Quantity"), help_text=_("Leave it empty for all."), min_value=1, required=False)
    show_only_when("way", PRICED, price)
    show_only_when("way", DIVISIBLE, qty)


class RequestForm(TermsForm):
    firm = forms.ModelChoiceField(Firm.objects.all(), widget=forms.HiddenInput, required=False, label=_("Firm"))
    trades = TradesField(label=_("Contracts"))
    procedure = forms.ChoiceField(
        label=_("Procedure"),
        choices=[
            (Procedure.ORDINARY, _("Ordinary: the counterparties agree to a measure")),
            (Procedure.EXTRAORDINARY, _("Extraordinary: the venue imposes one, for a large loss at an abnormal price")),
            (Procedure.JOINT, _("Joint: both firms ask for a cancellation")),
        ],
        widget=forms.RadioSelect,
    )
    explanation = TextField(label=_("What went wrong"), help_text=_("The counterparties do not see this."))
    field_order = ["trades", "procedure", "way", "price", "qty"]

    def __init__(self, *args: Any, offered: Sequence[Fill], is_staff: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "trades", {str(each.trade_id): _in_words(each) for each in offered}.items())
        self.fields["way"].required = False
        show_only_when("procedure", [Procedure.ORDINARY], self.fields["way"])
        drop_fields(self, *([] if is_staff else ["firm"]))


def _in_words(fill: Fill) -> str:
    trade = fill.trade
    return _("%(time)s · %(side)s %(qty)s %(symbol)s at %(price)s · trade %(trade)d, order %(order)d") % {
        "time": f"{timezone.localtime(trade.executed_at):%d/%m %H:%M:%S}",
        "side": fill.get_side_display(),
        "qty": figures.quantity(trade.qty),
        "symbol": trade.instrument.symbol,
        "price": figures.price(trade.price),
        "trade": trade.pk,
        "order": fill.order_id,
    }


class AssessmentForm(ConditionalForm):
    optional = ("count",)
    method = forms.ChoiceField(label=_("Method"), choices=METHODS.items(), widget=forms.RadioSelect)
    count = QuantityField(label=_("Prices in the mean"), help_text=_("The nearest to the error."), required=False)
    value = PriceField(label=_("Value"), min_value=LEAST_PRICE, required=False)
    source = forms.CharField(label=_("Its source"), max_length=300, required=False)
    phase = forms.ChoiceField(label=_("The mistake was made in"), choices=PHASES, widget=forms.RadioSelect)
    leverage = PriceField(label=_("Leverage"))
    underlying = forms.ChoiceField(label=_("Underlying"), choices=UNDERLYINGS, widget=forms.RadioSelect)
    show_only_when("method", [name for name in METHODS if name.endswith(("_before", "_after"))], count)
    show_only_when("method", [OBJECTIVE], value, source)

    def __init__(self, *args: Any, sheet: Worksheet, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.is_bound:
            # What is sent is for the action to refuse, under its article.
            usable = [each for each in sheet.records().candidates() if each.price or each.method == OBJECTIVE]
            labels = [f"{each.label}: {figures.price(each.price)}" if each.price else each.label for each in usable]
            set_choices(self, "method", zip((each.method for each in usable), labels, strict=True))
        drop_fields(self, *([] if sheet.scale.has_phases else ["phase"]))
        drop_fields(self, *([] if sheet.scale.needs_leverage else ["leverage", "underlying"]))


class DecisionForm(TermsForm):
    is_prompt = forms.BooleanField(label=_("The request was prompt"), required=False)
    is_evident = forms.BooleanField(label=_("The mistake is evident"), required=False)
    reasons = TextField(label=_("Reasons"), help_text=_("The firm that asked reads them. The counterparties do not."))

    def __init__(self, *args: Any, request: ErrorRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        drop_fields(self, *([] if request.is_extraordinary else ["way", "price", "qty"]))
        drop_fields(self, *(["is_prompt", "is_evident"] if request.procedure == Procedure.JOINT else []))
