from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from instruments.importer import SYMBOL
from portal import clock
from portal.files.uploads import TABLES, UploadField
from portal.rulebook.markets import Market, market_choices
from portal.web.forms import DateField, PriceField, QuantityField, set_choices
from portal.web.vocabulary import choices


class UploadForm(forms.Form):
    market = forms.ChoiceField(
        label=_("Market"), choices=market_choices, help_text=_("Other markets' rows are skipped.")
    )
    file = UploadField(label=_("List of instruments"), kinds=TABLES)
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("As the file's numbers show")), (",", _("Comma: 1.234,5")), (".", _("Point: 1,234.5"))],
    )


class RowForm(forms.Form):
    is_included = forms.BooleanField(label=_("Admit this instrument with the list"), required=False)
    name = forms.CharField(label=_("Name"), max_length=200)
    symbol = forms.CharField(
        label=_("Symbol"),
        validators=[RegexValidator(rf"^{SYMBOL.pattern}\Z", _("A symbol has up to 20 capital letters and digits."))],
    )
    instrument_class = forms.ChoiceField(label=_("Class"))
    reference_price = PriceField(label=_("Reference price"), min_value=Decimal("0.000001"), required=False)
    lot = QuantityField(label=_("Lot"), min_value=1, required=False, help_text=_("If empty, it follows the price."))
    tick_band = forms.ChoiceField(label=_("Tick band"))
    ems = QuantityField(label=_("EMS"), min_value=1, required=False, help_text=_("If empty, it follows the price."))

    def __init__(self, *args: Any, market: Market, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "instrument_class", choices(market.classes))
        set_choices(self, "tick_band", choices(market.tick_bands(on=clock.today())))


class RowsForm(forms.Form):
    of_class = forms.ChoiceField(label=_("Rows to change"), required=False)
    instrument_class = forms.ChoiceField(label=_("Class"), required=False)
    lot = QuantityField(label=_("Lot"), min_value=1, required=False)
    tick_band = forms.ChoiceField(label=_("Tick band"), required=False)
    ems = QuantityField(label=_("EMS"), min_value=1, required=False)

    def __init__(self, *args: Any, market: Market, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        unchanged = ("", _("Leave as it is"))
        set_choices(self, "of_class", [("", _("Every row")), *choices(market.classes)])
        set_choices(self, "instrument_class", [unchanged, *choices(market.classes)])
        set_choices(self, "tick_band", [unchanged, *choices(market.tick_bands(on=clock.today()))])


class AdmissionForm(forms.Form):
    first_day = DateField(label=_("First trading day"), help_text=_("With today's date, trading starts at once."))
