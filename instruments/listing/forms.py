from decimal import Decimal

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from instruments.importer import SYMBOL
from instruments.terms.forms import MarketTermsForm
from portal.files.uploads import TABLES, UploadField
from portal.rulebook.markets import Market, market_choices
from portal.web.forms import DateField, PriceField, set_choices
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


class RowForm(MarketTermsForm):
    is_included = forms.BooleanField(label=_("Admit this instrument with the list"), required=False)
    name = forms.CharField(label=_("Name"), max_length=200)
    symbol = forms.CharField(
        label=_("Symbol"),
        validators=[RegexValidator(rf"^{SYMBOL.pattern}\Z", _("A symbol has up to 20 capital letters and digits."))],
    )
    instrument_class = forms.ChoiceField(label=_("Class"))
    reference_price = PriceField(label=_("Reference price"), min_value=Decimal("0.000001"), required=False)
    starts_inactive = forms.BooleanField(label=_("It is inactive until its provider activates it"), required=False)
    field_order = ["is_included", "name", "symbol", "instrument_class", "reference_price"]

    def offer(self, market: Market) -> None:
        set_choices(self, "instrument_class", choices(market.classes))
        for name in ("lot", "ems"):
            self.fields[name].help_text = _("If empty, it takes its default.")


class RowsForm(MarketTermsForm):
    of_class = forms.ChoiceField(label=_("Rows to change"), required=False)
    instrument_class = forms.ChoiceField(label=_("Class"), required=False)
    field_order = ["of_class", "instrument_class"]
    empty_label = _("Leave as it is")

    def offer(self, market: Market) -> None:
        set_choices(self, "of_class", [("", _("Every row")), *choices(market.classes)])
        set_choices(self, "instrument_class", [("", self.empty_label), *choices(market.classes)])


class AdmissionForm(forms.Form):
    first_day = DateField(label=_("First trading day"), help_text=_("With today's date, trading starts at once."))
